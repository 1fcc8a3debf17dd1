"""Blue-noise points and stipples, with the same bits as the ``bluegibbs`` command.

>>> import bluegibbs
>>> bluegibbs.sample(size=(30, 20), points=900, seed=3).shape
(900, 2)

Options are the command's flags, with underscores: ``--min-distance 2`` is ``min_distance=2``.
A wrong value raises ``ValueError``, and a file that cannot be read or written ``OSError``.
Other threads run while a call works, and Ctrl-C stops it.

``bluegibbs.qmc.PoissonDisk`` stands in for SciPy's class of that name.
"""

import atexit
from types import ModuleType
from typing import TYPE_CHECKING

from . import _native
from ._analyze import analyze
from ._dither import dither
from ._mask import mask
from ._plane import Plane
from ._points import sample, split_classes, stipple
from ._relax import relax
from ._scatter import scatter, thin

__all__ = [
    "Plane",
    "analyze",
    "dither",
    "mask",
    "relax",
    "sample",
    "scatter",
    "split_classes",
    "stipple",
    "thin",
]
__version__: str = _native.VERSION

# An interrupted call may still be winding down when the interpreter ends.
atexit.register(_native.remove_temporary_files)

if TYPE_CHECKING:
    from . import qmc as qmc
else:

    def __getattr__(name: str) -> ModuleType:
        """Import ``qmc`` on first use, since it alone needs SciPy."""
        if name == "qmc":
            from importlib import import_module

            return import_module(".qmc", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
