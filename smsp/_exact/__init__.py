"""The built-in exact solver. docs/exact.md explains it."""
