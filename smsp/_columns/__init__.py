"""A linear programme over periods of time whose columns are batches. It sees setups, precedences and whole jobs."""
