"""Instances too large for one time-indexed model. docs/large.md explains the methods."""
