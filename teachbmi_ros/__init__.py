"""Teach a robot by watching it.

The names in `__init__.pyi` are the public library; every submodule is private.
They load on first use, so that a node imports only what it needs.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
