"""Makespan, maximum lateness and the question whether deadlines can be met. See docs/bottleneck.md."""
