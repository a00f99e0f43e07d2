"""A module for each live source, with a `SOURCE`. Every run imports these, so they import clients lazily."""
