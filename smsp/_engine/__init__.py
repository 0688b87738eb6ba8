"""What every method shares: the incumbent and the bound, the chooser and the parameters."""
