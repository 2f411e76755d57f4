"""Every field that we write: its name, type and label, and the decimals that are shown."""

from __future__ import annotations

from ..text import tr
from ..writing.fields import Field

ALLOWED_ID = Field("allowed_id", int, tr("Allowed feature id"))
AREA = Field("area", float, tr("Area"), 0)
BINDING = Field("binding", str, tr("Rules that bind"))
BREACHED = Field("breached", str, tr("Layers too near"))
BREAKS = Field("breaks", str, tr("Rules broken"))
COST = Field("cost", float, tr("Cost of the rules"))
COVERED = Field("covered", float, tr("Covered (%)"), 2)
DEMAND_ID = Field("demand_id", int, tr("Farthest demand id"))
DISTANCE = Field("distance", float, tr("Distance"))
EXISTING = Field("existing", bool, tr("Existing"))
FACILITY = Field("facility", int, tr("Facility"))
GAP = Field("gap", float, tr("Proven gap"), 3)
GROUP = Field("group", object, tr("Group"))  # of the demand field's type
KIND = Field("kind", str, tr("Pinned by"))
LAWFUL = Field("lawful", bool, tr("Lawful"))
LAYER = Field("layer", str, tr("Layer"))
LIMIT = Field("limit", float, tr("Worst value of the goal"))
LOSS = Field("loss", float, tr("Loss against the best"))
MARGIN = Field("margin", float, tr("Margin"), 0)
MIN_MARGIN = Field("min_margin", float, tr("Least margin"), 0)
PIECE = Field("piece", int, tr("Piece"))
PROTECT_ID = Field("protect_id", int, tr("Nearest protected id"))
R_MINUS = Field("r_minus", float, tr("Clearance"))
R_PLUS = Field("r_plus", float, tr("Reach"))
RADIUS = Field("radius", float, tr("Radius"))
RANK = Field("rank", int, tr("Rank"))
REQUIRED = Field("required", float, tr("Clearance asked for"))
SERVED = Field("served", int, tr("Points served"))
SHARE = Field("share", float, tr("Lawful share of the parcel (%)"), 2)
SIDE = Field("side", str, tr("Side"))
SITE = Field("site", int, tr("Site"))
SOURCE_ID = Field("source_id", int, tr("Feature id"))
STATUS = Field("status", str, tr("Status"))
TOLERANCE = Field("tolerance", float, tr("Zone tolerance (%)"), 2)
TYPE = Field("type", int, tr("Type"))
WEIGHT = Field("weight", float, tr("Weight"), 3)
WEIGHT_SERVED = Field("weight", float, tr("Weight served"))
