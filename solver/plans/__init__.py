"""Plans of several facilities: anywhere, among given sites, and for polygons."""
