"""Charts, figures and the HTML report."""
