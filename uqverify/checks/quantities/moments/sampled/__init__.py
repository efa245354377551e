"""Statistics of a random sample, judged against their sampling law."""
