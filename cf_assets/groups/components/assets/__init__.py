"""The fits by announcement and by payment date, their real-time records, and the headline."""
