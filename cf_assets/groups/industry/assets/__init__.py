"""The smoothed fits, the real-time records and the responses."""
