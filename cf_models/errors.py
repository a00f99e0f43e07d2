"""What a model raises or warns of."""


class ModelError(ValueError):
    """The data or options cannot be fitted. The message names the cause."""


class ConvergenceWarning(UserWarning):
    """Sampling stopped at its cap before the diagnostics met their targets."""
