"""Many runs at once: sweeps and ensembles."""
