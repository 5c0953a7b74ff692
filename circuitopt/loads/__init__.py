"""Reading measured loads from the files that instruments, simulators and people write.

The readers are listed in `__init__.pyi`, and load on first use: many jobs read no file.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
