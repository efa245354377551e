"""Bounds on the rounding and the scatter in the results of a correct code."""
