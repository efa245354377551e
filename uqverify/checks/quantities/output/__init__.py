"""All that another program prints of a study, judged figure by figure through the other checks."""
