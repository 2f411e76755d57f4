"""pushpull:findland"""
