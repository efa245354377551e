"""A second route to every answer, which shares nothing with the oracle: densities, integrated numerically.

`discretisation` turns a family's plain density into many weighted points, `gauss` makes rules from those, and
`answers` answers each task by sums over the rules. A finding is published only if both routes agree against
the subject, which `confirmation` decides.
"""
