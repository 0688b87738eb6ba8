"""Upper bounds: first schedules, local search and the repair of relaxed paths."""
