"""The benchmark on work, loads, shifts and teams. `scripts/bench work` runs it."""
