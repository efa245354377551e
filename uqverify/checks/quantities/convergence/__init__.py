"""A table of sizes and results, beside the rate at which its method converges."""
