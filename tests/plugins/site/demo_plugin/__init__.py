"""A package from outside uqverify. Its entry points are in the dist-info beside it."""
