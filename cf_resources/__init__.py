"""The outside world: settings, storage, file readers and the demo market."""

from cf_resources import moved

moved.install()
