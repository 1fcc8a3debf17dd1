"""Pictures in a few colours."""

import os
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._files import written
from ._flags import flags
from ._images import source
from ._types import Image, Numbers, Outputs, Size


def dither(
    image: Image,
    *,
    levels: int | None = None,
    palette: Sequence[str | Sequence[int]] | NDArray[np.integer] | str | None = None,
    size: Size | None = None,
    mask: Image | None = None,
    seed: int = 0,
    invert: bool = False,
    range: Numbers | None = None,
    gamma: float | None = None,
    black: float | str | None = None,
    white: float | str | None = None,
    linear: bool = False,
    output: Outputs | None = None,
    format: str | None = None,
) -> NDArray[np.uint8]:
    """Draw an image in a few greys or colours, as ``bluegibbs dither`` does.

    Parameters
    ----------
    image
        As ``stipple`` takes it.
    levels
        The number of evenly spaced greys, from 2 to 256. The default is black and white.
    palette
        From 2 to 16 colours instead, each a name, ``"#rrggbb"`` or three numbers up to 255.
    size
        The width and the height to resample the image to first.
    mask
        The thresholds: what ``mask`` returns or writes. The default is built in.
    seed
        Moves the mask, for another pattern.
    invert, range, gamma, black, white, linear
        The tone, as for ``stipple``. ``invert`` gives the negative.
    output, format
        One or more paths or open files to write too: .png, .bmp or .pbm. ``format`` is that of an
        open file without such a name.

    Returns
    -------
    numpy.ndarray
        Of the shape (H, W): each pixel's index in the palette, or its level from 0 for black. A
        transparent pixel has the index after the last.

    Examples
    --------
    >>> lit = dither(np.full((512, 512), 0.25))
    >>> lit.shape, float(lit.mean())
    ((512, 512), 0.25)
    """
    if palette is not None and not isinstance(palette, str):
        palette = [_colour(each) for each in palette]
    colours = {"levels": levels, "palette": palette, "size": size, "seed": seed}
    tone = {"invert": invert, "range": range, "gamma": gamma, "black": black, "white": white}
    words = flags({**colours, **tone, "linear": linear})
    pixels = source(image, has_range=range is not None)
    thresholds = None if mask is None else source(_scaled(mask), has_range=False)
    with written(output, format) as paths:
        indices, notes = _native.dither(pixels, thresholds, words, paths)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return indices


def _colour(colour: object) -> str:
    if isinstance(colour, str):
        return colour
    rgb = np.asarray(colour)
    if rgb.shape != (3,) or rgb.dtype.kind not in "ui" or rgb.min() < 0 or rgb.max() > 255:
        raise ValueError(f"a colour is a name or three whole numbers up to 255, not {colour!r}")
    return "#" + bytes(rgb.tolist()).hex()


def _scaled(mask: Image) -> Image:
    """Bring the values of an array between 0 and 1, since ranks outgrow 16 bits."""
    if isinstance(mask, str | bytes | os.PathLike) or not isinstance(mask, np.ndarray | list):
        return mask
    values = np.asarray(mask, dtype=np.float64)
    scaled: NDArray[np.float64] = (values - values.min()) / (np.ptp(values) or 1)
    return scaled
