"""What `verify`, `check` and `audit` share: one comparison, one grader, one diagnosis, and the tolerances."""
