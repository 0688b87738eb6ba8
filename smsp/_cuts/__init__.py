"""Relaxations over a list of arcs, for the MIP route: relax-and-cut and probing. See docs/method.md."""
