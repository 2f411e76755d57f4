"""pushpull:choosesites"""
