"""The label search: dynamic programming over sets of jobs, for every trait. See docs/exact.md."""
