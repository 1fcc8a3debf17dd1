"""Evens out points that came from elsewhere."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._types import Boundary, Points


def relax(
    points: ArrayLike,
    size: ArrayLike,
    *,
    boundary: Boundary = "plane",
    quality: Literal["good", "best"] = "good",
) -> Points:
    """Move your own points until they are even, and return them in the same order.

    Parameters
    ----------
    points
        An array of the shape (N, 2), within ``[0, width] × [0, height]``. It is left as it is.
    size
        The width and the height.
    boundary
        Edges wrap with ``"periodic"``, ``"periodic-x"`` or ``"periodic-y"``. Any other edge is a
        wall, and points near it keep most of their distance from it.
    quality
        ``"best"`` takes longer than ``"good"``, and leaves the points more even.

    Examples
    --------
    >>> noise = np.random.default_rng(1).random((200, 2))
    >>> relax(noise, size=(1, 1), boundary="periodic").shape
    (200, 2)
    """
    rows, sides = _reals(points, "points"), _reals(size, "size")
    if rows.ndim != 2 or rows.shape[1] != 2:
        raise ValueError(f"points have the shape (N, 2), not {rows.shape}")
    if sides.shape not in {(), (2,)}:
        raise ValueError(f"size is a width and a height, not {size!r}")
    width, height = np.broadcast_to(sides, 2)
    return _native.relax(rows, (width, height), boundary, quality)


def _reals(values: ArrayLike, name: str) -> Points:
    array = np.asarray(values)
    if array.dtype.kind not in "uif":
        raise ValueError(f"{name} must hold real numbers, not {array.dtype}")
    return np.require(array, np.float64, ["ALIGNED"])
