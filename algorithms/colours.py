"""The colours of maps and charts."""

# Okabe and Ito's, which colour-blind readers can tell apart.
BLUE = "#0072b2"
GREEN = "#009e73"
RED = "#d55e00"
ORANGE = "#e69f00"
PINK = "#cc79a7"
SKY = "#56b4e9"
YELLOW = "#f0e442"
GREY = "#777777"

# These three are not theirs.
NAVY = "#1b2a41"
PURPLE = "#8c6bb1"
BROWN = "#a6761d"

PALETTE = [GREEN, PINK, SKY, YELLOW, ORANGE, BLUE, PURPLE, BROWN]  # red is for what is left out


def facility_colour(number: int) -> str:
    """The colour of what a facility serves. Facilities are numbered from 1."""
    return PALETTE[number % len(PALETTE)]
