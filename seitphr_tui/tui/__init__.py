"""The terminal app: draws a run and sends intents to the loop."""
