"""The fits by announcement and by payment date, and the real-time record."""
