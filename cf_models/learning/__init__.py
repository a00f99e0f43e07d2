"""The components model of one series, learned a day at a time: parameters and components from the past alone."""

from cf_models.learning.learner import Learner
from cf_models.learning.priors import LearningPriors
from cf_models.learning.series import Series

__all__ = ["Learner", "LearningPriors", "Series"]
