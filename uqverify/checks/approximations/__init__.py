"""What a correct approximate method gives: a sparse grid, or a projection or a fit on the user's own points."""
