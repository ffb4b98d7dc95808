"""Demographic loop analysis in constant and stochastic environments."""

from loopdemog.errors import LoopdemogError
from loopdemog.model import IID, GivenSequence, Markov, Model
from loopdemog.version import __version__

__all__ = ["IID", "GivenSequence", "LoopdemogError", "Markov", "Model", "__version__"]
