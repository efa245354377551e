"""The coefficients of a polynomial chaos expansion."""
