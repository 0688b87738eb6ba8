"""The fields of a table of jobs, with warnings of what may have been misread."""
