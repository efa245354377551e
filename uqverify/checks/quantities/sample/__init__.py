"""The points of a sampler: their support, marginal laws, dependence, order, strata and repeats."""
