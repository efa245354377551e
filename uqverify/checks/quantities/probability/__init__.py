"""Probabilities and quantiles. Both claim that P(response <= z) = p, so they share their causes."""
