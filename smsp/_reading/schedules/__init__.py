"""Somebody's schedule, to check or to start from."""
