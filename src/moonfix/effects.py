"""The systematic errors that `simulate` can add. They stand apart so that `--help` is quick."""

EFFECTS = (
    "restarts",
    "warm-up",
    "frequency-jumps",
    "transmitter",
    "heading-offset",
    "heading-drift",
    "wheel-slip",
    "fitted-arcs",
    "burn",
    "averaged",
    "reference-site",
    "held-values",
    "late-pass",
)
