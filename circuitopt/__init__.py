"""Microwave matching networks and transformers with the least worst-case reflection.

The public names are listed in `__init__.pyi` and in `circuitopt.minimax`. They load on first use,
so that the command line starts at once and the engine comes without scikit-rf.
"""

import lazy_loader

__version__ = "3.0.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
