"""The cases of the benchmark: one file for each question that it answers."""
