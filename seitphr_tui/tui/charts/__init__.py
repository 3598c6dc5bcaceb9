"""The charts of the app's views."""
