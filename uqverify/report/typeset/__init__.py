"""Mathematics that is written once, and read both as text and as LaTeX."""
