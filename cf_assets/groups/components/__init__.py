"""The index split into a persistent mean, volatility and jumps."""
