"""Sums of products of one-input factors: exact or certified moments, Sobol indices and coefficients."""
