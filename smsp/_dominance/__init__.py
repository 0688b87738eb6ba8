"""One order among schedules, and the rules that discard a schedule for an earlier one in it."""
