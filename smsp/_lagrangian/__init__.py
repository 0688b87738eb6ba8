"""Lower bounds: the multiplier loop, its step rules and its starting points."""
