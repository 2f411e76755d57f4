"""Okabe and Ito's colours, which colour-blind readers can tell apart."""

BLUE, GREEN, RED, ORANGE = "#0072b2", "#009e73", "#d55e00", "#e69f00"
PINK, SKY, YELLOW, GREY = "#cc79a7", "#56b4e9", "#f0e442", "#777777"
NAVY, PURPLE, BROWN = "#1b2a41", "#8c6bb1", "#a6761d"  # these three are not theirs
PALETTE = [GREEN, PINK, SKY, YELLOW, ORANGE, BLUE, PURPLE, BROWN]  # red is for what is left out
