"""Every tolerance of the solver. Each is a share of the size of the quantity it is applied to.

Two absolute lengths follow from them. A scene's `noise` is how far rounding may have moved one of
its points, and a problem's `tolerance` is by how much a rule may be broken and still count as kept.
"""

import numpy as np

TINY = 1e-300  # no tolerance: it only keeps a division by a zero length finite
ROUNDING = 4 * float(np.finfo(float).eps)  # of a coordinate, after a few operations
FORMULA = 1e-14  # of a closed form of some dozens of operations
TIE = 1e-13  # distances that come from different closed forms are equal within this
FEASIBLE = 1e-12  # above a tie, so that a site that is solved to lie on a rule's edge obeys it
SINGULAR = 1e-11  # a pivot, determinant or sum of many weights is lost in rounding below this
PROVED = 1e-9  # the gap that counts as a proof by weighted contacts
SAME_PLACE = 2e-8  # a double root is known only to the square root of the rounding
SEARCHED = 1e-6  # the gap that counts as a proof by branch and bound
DISTINCT = 1e-5  # sites that tie only through rounding differ by less in any other measure
DRAWN = 1e-4  # of an outline: under a pixel when the whole answer is on the screen
ADVISED = 1e-3  # of a figure that only says how far to relax a rule
