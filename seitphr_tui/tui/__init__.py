"""The terminal app: draws a run and sends commands to the loop."""
