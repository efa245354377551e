"""Judge someone's polynomial chaos coefficients."""
