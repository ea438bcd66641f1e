"""Colours that colour-blind readers can tell apart, on both a light and a dark background."""

#: Okabe and Ito's set, then six of Paul Tol's.
POPULATIONS = (
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#B5A800",
    "#AA4499",
    "#44AA99",
    "#CC6677",
    "#7766DD",
    "#999933",
    "#888888",
)
CURVE = "#2383D1"
SAMPLE = "#8E99A4"
#: The outlines of the sample's bars, where they lie over colours.
BARS = "#66717C"
ACCENT = "#D55E00"
THIRD = "#009E73"
FOURTH = "#CC79A7"
SPIKE = "#AA4499"
#: Translucent, so that it is fainter than the curve on either background.
PINNED = "#6485A3B3"
INK = "#78828C"
HEADER = "#14507E"
#: The map's regions of 1, 2, 3, … bulks, and their opacity, which lets either theme show through.
BULKS = ("#B4BCC4", "#56B4E9", "#2FBF9B", "#A5CF4C", "#F0D442", "#F0A04B", "#E583A8", "#9C8AE6")
BULKS_ALPHA = 0.38
