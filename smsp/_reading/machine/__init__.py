"""The machine's downtime and setups."""
