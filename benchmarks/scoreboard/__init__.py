"""Correct digits against model runs on the benchmarks, for other libraries and for our own propagators."""
