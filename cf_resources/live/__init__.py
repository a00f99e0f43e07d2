"""Live sources: services that cashflow downloads from. What they download is read like any other file."""
