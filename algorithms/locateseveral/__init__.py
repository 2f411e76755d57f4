"""pushpull:locateseveral"""
