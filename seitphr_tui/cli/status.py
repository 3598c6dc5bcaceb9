"""Exit statuses."""

DONE = 0
BAD_INPUT = 2
CAP_BROKEN = 3
INTERRUPTED = 130
