"""pushpull:scoresites: the measures and ranks of proposed sites."""
