"""Dialogs that change a run."""
