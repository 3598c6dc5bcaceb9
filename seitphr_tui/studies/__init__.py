"""Many runs at once: sweeps, ensembles and the paper's experiments."""
