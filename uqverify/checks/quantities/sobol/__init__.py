"""First-order and total Sobol indices."""
