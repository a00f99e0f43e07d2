"""Whether the record still agrees with today's files."""
