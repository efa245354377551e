"""What a correct first-order reliability method (FORM) gives, and its relatives. All of it is estimated.

The inputs are functions of independent standard normals u. The design point is the point of the limit state,
response = level, that is nearest to u = 0. Its distance is the reliability index beta, which is negative if u = 0
fails already, and FORM's probability is Phi(-beta).
Source: Ditlevsen and Madsen, "Structural Reliability Methods" (1996), chapters 5 to 7.
"""
