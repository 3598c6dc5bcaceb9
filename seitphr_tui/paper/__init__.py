"""The paper's experiments, with their statements and figures."""
