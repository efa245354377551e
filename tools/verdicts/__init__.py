"""Measure the verdicts of `check`: false alarms on correct results, and how often a planted fault is named.

A *subject* is a module of this package with two functions, `correct(seed)` and `faulty(seed)`. Each returns a
`cases.Case` that depends on the seed alone. Right values never come from uqverify.
"""

SUBJECTS = ("rules", "expansions", "statistics")
