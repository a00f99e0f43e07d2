"""The lists that a home keeps."""
