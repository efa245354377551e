"""Judge someone's mean, variance, skewness and kurtosis."""
