"""From text to values: words, headers, numbers, dates and names."""
