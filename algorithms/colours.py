"""Okabe and Ito's colours, which colour-blind readers can tell apart."""

BLUE, GREEN, RED, ORANGE = "#0072b2", "#009e73", "#d55e00", "#e69f00"
PINK, SKY, YELLOW, GREY = "#cc79a7", "#56b4e9", "#f0e442", "#777777"
NAVY = "#1b2a41"
PALETTE = [GREEN, PINK, SKY, YELLOW, ORANGE, BLUE]  # red is for sites, and for what is left out
