"""Results in a notebook. Their classes import these modules late, against the order of layers."""
