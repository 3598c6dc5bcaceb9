"""Charts for a terminal."""
