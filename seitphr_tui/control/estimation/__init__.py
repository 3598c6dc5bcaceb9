"""From feedback to an estimate of the epidemic, with its uncertainty."""
