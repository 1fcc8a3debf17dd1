"""The points of a rectangle or of an image."""

import io
import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._files import written
from ._flags import flags
from ._images import source
from ._outlines import fill
from ._types import Image, Outputs, Path, Points, SampleOptions, Size, StippleOptions, Unpack

# More than the header of a table's .npy file.
_HEAD_BYTES = 1024


def sample(
    size: Size,
    *,
    output: Outputs | None = None,
    format: str | None = None,
    keep: Path | ArrayLike | None = None,
    **options: Unpack[SampleOptions],
) -> Points:
    """Fill a rectangle with even points, as ``bluegibbs sample`` does.

    Parameters
    ----------
    size
        The width and the height, or the three sides of a box, whose rows then have a z too.
    output, format
        One or more paths or open files to write too: .svg, .pdf, .dxf, .png, .pbm, .csv, .npy or
        .json. ``format`` is that of an open file without such a name.
    keep
        Points that the new ones fit around: a path, or in 2D rows of x, y and perhaps a radius.
    **options
        Any flag of ``bluegibbs sample --help``, with underscores. One of ``points``, ``spacing``,
        ``density`` and ``min_distance`` says how many points there are. Others in common use are
        ``seed``, ``origin``, ``boundary``, ``classes``, ``quality`` and ``order``.

    Returns
    -------
    numpy.ndarray
        What a .npy output holds: a float64 row of x and y for each point, and then its class if
        there are several.

    Examples
    --------
    >>> sample(size=(1, 1), points=500, boundary="periodic", classes=2).shape
    (500, 3)
    """
    given: dict[str, object] = {"size": size, **options}
    if keep is not None:
        given["keep"] = keep
        if np.size(size) < 3 and str(size).lower().count("x") < 2:
            return _table(*fill(None, output, format, given)[:2])
    with written(output, format) as paths:
        table = _native.sample(flags(given), paths)
    return _table(*table)


def stipple(
    image: Image,
    *,
    output: Outputs | None = None,
    format: str | None = None,
    **options: Unpack[StippleOptions],
) -> Points:
    """Draw an image with dots, as ``bluegibbs stipple`` does.

    Parameters
    ----------
    image
        A path, an open file, the bytes of a file, a Pillow image, or an array of the shape (H, W),
        (H, W, C) or (C, H, W) that holds grey, grey and alpha, RGB or RGBA. In an array 0 is black,
        and white is 255 for uint8, 65535 for uint16, and 1 for floats, booleans and integers that
        are all 0 or 1, unless ``range`` says otherwise. Other integers count as uint8 if all fit,
        else as uint16. NaN gets no dots. With ``invert`` an array is a density, however small.
    output, format
        One or more paths or open files to write too: .svg, .pdf, .dxf, .png, .pbm, .csv, .npy or
        .json. ``format`` is that of an open file without such a name.
    **options
        Any flag of ``bluegibbs stipple --help``, with underscores, such as ``points``, ``seed``,
        ``invert``, ``inks``, ``gamma``, ``line``, ``page`` and ``pen``.

    Returns
    -------
    numpy.ndarray
        What a .npy output holds: a float64 row of x and y for each dot, in pixels from the top
        left corner, and then its ink if there are several.

    Examples
    --------
    >>> ramp = np.tile(np.linspace(0, 1, 64), (48, 1))
    >>> stipple(ramp, points=300).shape
    (300, 2)
    """
    pixels = source(image, has_range=options.get("range") is not None)
    with written(output, format) as paths:
        table = _native.stipple(pixels, flags(options), paths)
    return _table(*table)


def split_classes(table: ArrayLike) -> tuple[Points, NDArray[np.intp]]:
    """Part a table's positions from its classes, which become integers that can index.

    A table without a third column is all of class 0.

    Examples
    --------
    >>> points, classes = split_classes(sample(size=(1, 1), points=400, shares=(3, 1)))
    >>> points.shape, np.bincount(classes).tolist()
    ((400, 2), [300, 100])
    """
    rows = np.asarray(table, dtype=np.float64)
    if rows.ndim != 2 or rows.shape[1] < 2:
        raise ValueError(f"points have the shape (N, 2) or (N, 3), not {rows.shape}")
    classes = rows[:, 2] if rows.shape[1] > 2 else np.zeros(len(rows))
    if np.any(classes != np.rint(classes)):
        raise ValueError("the third column holds no classes, since it is not all whole numbers")
    return rows[:, :2], classes.astype(np.intp)


def _table(file: NDArray[np.uint8], notes: list[str]) -> Points:
    """View the bytes of a .npy file as its array, and pass the run's warnings on."""
    for note in notes:
        warnings.warn(note, stacklevel=3)
    head = io.BytesIO(file[:_HEAD_BYTES].tobytes())
    np.lib.format.read_magic(head)
    shape, _, kind = np.lib.format.read_array_header_1_0(head)
    return file[head.tell() :].view(kind).reshape(shape)
