"""What the models share: continued fits, the real-time record, and the markets of the monthly models."""
