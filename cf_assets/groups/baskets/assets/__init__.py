"""The lists, what they hold and will receive, and their scopes."""
