"""What several vendors' layouts use."""
