"""A response's mean, variance, std, skewness and kurtosis."""
