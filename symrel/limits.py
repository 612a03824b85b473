"""Every limit on the size of an input or of the work. docs/limits.md lists them, and a test holds it to this."""

MOST_NODES = 1 << 26
MOST_TERMS = 2_000_000
