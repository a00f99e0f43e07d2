"""Kelly and Pruitt's three-pass filter."""
