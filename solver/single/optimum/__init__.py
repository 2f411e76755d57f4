"""The best site for one facility, and its proof."""
