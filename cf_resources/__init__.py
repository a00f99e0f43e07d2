"""The outside world: settings, storage, file readers and the demo market."""
