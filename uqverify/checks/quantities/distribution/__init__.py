"""A law's distribution function and its inverses, as an audit asks for them: with relative accuracy in the tails."""
