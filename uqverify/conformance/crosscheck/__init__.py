"""A second route to every answer, which shares nothing with the oracle: densities, integrated numerically.

A finding is published only if both routes agree against the subject.
"""
