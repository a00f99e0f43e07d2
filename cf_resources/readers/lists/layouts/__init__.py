"""One module for each publisher of lists."""
