"""Demographic loop analysis in constant and stochastic environments.

The public interface is listed in __init__.pyi. Each name is imported when it is first used, so
that a small task does not wait for numba, pandas or sympy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
