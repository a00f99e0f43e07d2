"""They warn and never block: one basket must not stop the night."""
