"""The main screen, and the dialogs that are only read."""
