"""What the adapters run. A reproducer shows one of these files whole, so each is short and stands alone."""
