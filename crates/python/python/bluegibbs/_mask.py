"""Threshold masks."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._files import written
from ._flags import flags
from ._types import Outputs, Size


def mask(
    size: Size,
    *,
    channels: int = 1,
    seed: int = 0,
    output: Outputs | None = None,
    format: str | None = None,
    bits: Literal[8, 16] = 8,
    threads: int | None = None,
) -> NDArray[np.uint32]:
    """Make a tiling threshold mask for dithering, as ``bluegibbs mask`` does.

    Parameters
    ----------
    size
        The width and the height in pixels, up to 8192 each.
    channels
        The number of independent masks, from 1 to 4.
    seed
        Picks one of the many possible masks.
    output, format
        One or more paths or open files to write too: .npy for the ranks, or .png for them scaled.
        ``format`` is that of an open file without such a name.
    bits
        The bits of a PNG's samples.
    threads
        How many channels are ranked at once. The default is all cores.

    Returns
    -------
    numpy.ndarray
        The ranks, of the shape (H, W) or (H, W, C). Each channel holds every number below H·W
        once, and its pixels under any threshold are blue noise.

    Examples
    --------
    >>> ranks = mask(size=(32, 16))
    >>> ranks.shape, int((ranks < 100).sum())
    ((16, 32), 100)
    """
    options = {"size": size, "channels": channels, "seed": seed, "bits": bits, "threads": threads}
    with written(output, format) as paths:
        ranks = _native.mask(flags(options), paths)
    return ranks[:, :, 0] if ranks.shape[2] == 1 else ranks
