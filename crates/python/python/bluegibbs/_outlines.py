"""Points in drawings and maps, and among points that are kept."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._files import written
from ._flags import flags
from ._types import Length, Outputs, Path, Points, Size


class OutlineOptions(TypedDict, total=False):
    """The options of ``bluegibbs scatter`` for drawings and maps."""

    inset: Length | None
    counts: ArrayLike | None
    count_from: str | Sequence[str] | None
    per: float | None
    properties: str | Sequence[str] | None
    layer: str | None
    coordinates: Literal["degrees", "plane"] | None
    keep: Path | ArrayLike | None
    dot_radius: Length | None
    color: str | Sequence[str] | None
    page: Size | None
    pen: Length | None
    line: bool | None


def is_outline(shape: object) -> bool:
    """Tell a drawing or a map from a mesh."""
    if isinstance(shape, str | os.PathLike):
        return _native.is_outline(os.fsdecode(shape))
    is_geojson = isinstance(shape, Mapping) and "type" in shape
    return is_geojson or hasattr(shape, "__geo_interface__")


def fill(
    shape: object, output: Outputs | None, format: str | None, given: Mapping[str, Any]
) -> tuple[NDArray[np.uint8], list[str], NDArray[np.uint32]]:
    """Return the bytes of a .npy, notes and features. Without a shape, ``size`` is a rectangle."""
    options = dict(given)
    counts, keep = options.pop("counts", None), options.pop("keep", None)
    path = os.fsdecode(shape) if isinstance(shape, str | os.PathLike) else None
    content = None if shape is None or path is not None else _content(shape)
    if isinstance(keep, str | os.PathLike):
        options["keep"], keep = keep, None
    values = None if counts is None else _counts(counts)
    with written(output, format) as paths:
        return _native.fill(path, content, values, _kept(keep), flags(options), paths)


def _content(shape: object) -> bytes:
    """Spell an object as GeoJSON, with the reference system that geopandas keeps beside it."""
    given: Any = getattr(shape, "__geo_interface__", shape)
    geojson, system = dict(given), getattr(shape, "crs", None)
    if system is not None and hasattr(system, "to_wkt"):
        geojson["crs"] = {"type": "name", "properties": {"name": system.to_wkt()}}
    return json.dumps(geojson, default=_plain).encode()


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return getattr(value, "__geo_interface__", None) or str(value)


def _counts(counts: ArrayLike) -> Points:
    table = np.atleast_1d(np.asarray(counts, dtype=np.float64))
    if table.ndim > 2:
        raise ValueError(
            f"counts have the shape (features,) or (features, classes), not {table.shape}"
        )
    return np.atleast_2d(table.T)


def _kept(keep: ArrayLike | None) -> Points:
    table = np.asarray([] if keep is None else keep, dtype=np.float64)
    if table.size == 0:
        return np.zeros((0, 3))
    if table.ndim != 2 or table.shape[1] not in (2, 3):
        raise ValueError(f"keep has rows of x, y and perhaps a radius, not the shape {table.shape}")
    return np.pad(table, [(0, 0), (0, 3 - table.shape[1])])
