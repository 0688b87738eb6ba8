"""The integer problem that every algorithm sees, its traits, and the way to it from an instance."""
