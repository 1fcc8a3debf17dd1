"""Scores of point sets and masks."""

import io
import json
import os
import warnings
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._files import contents, written
from ._flags import flags
from ._images import source
from ._types import Image, Numbers, Output, Path, Readable, Size

_Input: TypeAlias = ArrayLike | Path | Readable


def analyze(
    points: _Input | Sequence[_Input],
    size: Size | None = None,
    *,
    origin: Numbers | None = None,
    edges: Literal["auto", "periodic", "window"] = "auto",
    image: Image | None = None,
    invert: bool = False,
    range: Numbers | None = None,
    output: Output | None = None,
    format: str | None = None,
) -> dict[str, Any]:
    """Score points or a mask, as ``bluegibbs analyze`` does.

    Parameters
    ----------
    points
        An array of the shape (N, 2), or (N, 3) with classes; a mask; or a path or an open file
        that holds either. The measures of a list of them are averaged.
    size, origin
        The rectangle that the points fill, and its top left corner. The default is inferred.
    edges
        Whether the rectangle is a torus or a window on a larger pattern.
    image, invert, range
        The image that the points should follow, as ``stipple`` takes it.
    output, format
        A .png file for a labelled sheet of the points and their spectra. ``format`` is that of an
        open file without such a name.

    Returns
    -------
    dict
        What ``bluegibbs analyze --json`` prints.

    Examples
    --------
    >>> import bluegibbs
    >>> analyze(bluegibbs.sample(size=(30, 20), points=900), size=(30, 20))["count"]
    900.0
    """
    options = {"size": size, "origin": origin, "edges": edges, "invert": invert, "range": range}
    pixels = None if image is None else source(image, has_range=range is not None)
    with written(output, format) as paths:
        sheet = paths[0] if paths else None
        report, notes = _native.analyze(_files(points), pixels, flags(options), sheet)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    measures: dict[str, Any] = json.loads(report)
    return measures


def _files(points: _Input | Sequence[_Input]) -> list[str | bytes]:
    """Return a path or the bytes of a file for each input."""
    if isinstance(points, list | tuple) and points:
        first = points[0]
        if isinstance(first, str | os.PathLike | Readable) or np.ndim(first) >= 2:
            return [_file(each) for each in points]
    return [_file(points)]


def _file(points: object) -> str | bytes:
    if isinstance(points, str | os.PathLike):
        return os.fsdecode(points)
    if isinstance(points, Readable):
        data = contents(points)
        return data.encode() if isinstance(data, str) else data
    array = np.asarray(points)
    if array.dtype.kind not in "uif":
        raise ValueError(f"points must hold real numbers, not {array.dtype}")
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()
