"""Schedules and bounds for long problems with linear costs, from exact solves of small ones. See docs/large.md."""
