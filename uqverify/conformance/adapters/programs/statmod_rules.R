library(statmod)

gauss_rule <- function(n, dist, ..., shift = 0, scale = 1) {
  rule <- gauss.quad.prob(n, dist, ...)
  list(nodes = shift + scale * rule$nodes, weights = rule$weights)
}
