"""pushpull:scoresites"""
