"""An instance's clock and calendar, and its columns of times."""
