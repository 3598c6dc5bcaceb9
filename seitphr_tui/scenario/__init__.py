"""The validated, immutable input, and how it is read."""
