"""Planning in named tiers: a search over their sequences."""
