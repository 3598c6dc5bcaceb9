"""The closed loop, the record of a run, and its folder on disk."""
