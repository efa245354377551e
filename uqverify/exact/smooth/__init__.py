"""Certified statistics of smooth responses, from tensor Gauss rules in balls whose error is bounded.

`grouping` finds the variables that the response really depends on, `cubature` chooses a rule for each and
bounds its error, `sums` evaluates the rules, and `moments`, `indices` and `coefficients` answer the questions.
"""
