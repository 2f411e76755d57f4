"""pushpull:tradeoff"""
