"""From text to what it means: dates, numbers, names and vendors' words."""
