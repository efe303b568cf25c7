"""Sołtys and Jaroszewicz, "Boosting algorithms for uplift modeling" (arXiv:1807.07909), as code."""

from . import rules
from .applied.estimator import UpliftBoost
from .boosting import boost
from .bound import Betas
from .ensemble import RestartWarning, collect
from .errors import Errors
from .experiments.curves import auuc, uplift_curve
from .experiments.datasets import load
from .experiments.worlds import WORLDS, World
from .tree import TreeLearner
from .trial import Trial

__version__ = "0.1.0"
__all__ = [
    "WORLDS", "Betas", "Errors", "RestartWarning", "TreeLearner", "Trial", "UpliftBoost", "World",
    "auuc", "boost", "collect", "load", "rules", "uplift_curve",
]  # fmt: skip
