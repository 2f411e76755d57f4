"""What people read and see: wording, styles, the layer panel and the report."""
