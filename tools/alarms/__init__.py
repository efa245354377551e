"""False alarms on correct random samples. Each module here has `trial(rng)`, the verdict on one such sample."""
