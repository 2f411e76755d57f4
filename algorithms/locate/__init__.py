"""pushpull:locate"""
