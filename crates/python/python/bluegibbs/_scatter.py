"""Points on a mesh or through it, and even rows of a point cloud."""

import os
import tempfile
import warnings
from typing import Any, Literal, TypeAlias, TypedDict, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._files import written
from ._flags import flags
from ._outlines import OutlineOptions, fill, is_outline
from ._points import _table
from ._types import Length, Numbers, Outputs, Path, Points, Unpack

# A file, a pair of arrays, or an object of trimesh or Open3D, which need not be installed.
Shape: TypeAlias = Path | tuple[ArrayLike, ArrayLike] | object
Indices: TypeAlias = NDArray[np.intp]


class ThinOptions(TypedDict, total=False):
    """The options of ``bluegibbs thin``."""

    points: float | None
    spacing: Length | None
    min_distance: Length | None
    order: Literal["rows", "path", "progressive"] | None
    seed: int | None
    threads: int | None
    memory: float | str | None
    simd: str | None


class ScatterOptions(ThinOptions, OutlineOptions, total=False):
    """The options of ``bluegibbs scatter``."""

    inside: bool | None
    weight: str | ArrayLike | None
    classes: int | None
    shares: Numbers | None


@overload
def scatter(
    shape: Shape,
    *,
    output: Outputs | None = None,
    format: str | None = None,
    return_faces: Literal[False] = False,
    return_normals: Literal[False] = False,
    return_colors: Literal[False] = False,
    return_features: Literal[False] = False,
    **options: Unpack[ScatterOptions],
) -> Points: ...
@overload
def scatter(
    shape: Shape,
    *,
    output: Outputs | None = None,
    format: str | None = None,
    return_faces: bool = False,
    return_normals: bool = False,
    return_colors: bool = False,
    return_features: bool = False,
    **options: Unpack[ScatterOptions],
) -> tuple[NDArray[Any], ...]: ...
def scatter(
    shape: Shape,
    *,
    output: Outputs | None = None,
    format: str | None = None,
    return_faces: bool = False,
    return_normals: bool = False,
    return_colors: bool = False,
    return_features: bool = False,
    **options: Unpack[ScatterOptions],
) -> Points | tuple[NDArray[Any], ...]:
    """Spread even points over a mesh, a drawing or a map, as ``bluegibbs scatter`` does.

    Parameters
    ----------
    shape
        The path of a mesh, a pair of (V, 3) vertices and (F, 3) faces, or a mesh of trimesh or
        Open3D. Of an object's colours only those of its vertices are read. Or the path of an SVG or
        a map, or anything with ``__geo_interface__``; those give x and y, and write flat formats.
    output, format
        One or more paths or open files to write too: .ply, .xyz, .csv, .npy, .json or .png.
    return_faces
        Also return the index of each point's triangle, and the (N, 3) weights of its corners.
    return_normals, return_colors
        Also return the (N, 3) unit normals of those triangles, and the uint8 colours.
    return_features
        Also return the number of each point's feature in a map.
    counts
        A value for each feature of a map, or a row with one for each class, as ``count_from``.
    keep
        The path of points that are there already, or in 2D rows of x, y and perhaps a radius.
    **options
        Any flag of ``bluegibbs scatter --help``, with underscores. One of ``points``, ``spacing``
        and ``min_distance`` says how many points there are. ``weight`` may also be an array, with
        a density for each vertex, or else for each face.

    Returns
    -------
    numpy.ndarray or tuple
        A float64 row of x, y and z for each point, and then its class if there are several. What
        else was asked for follows, in the order above.

    Examples
    --------
    >>> corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    >>> faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]
    >>> scatter((corners, faces), points=2048).shape
    (2048, 3)
    """
    if is_outline(shape):
        if return_faces or return_normals or return_colors:
            raise ValueError("points in a drawing or a map have no faces, normals or colours")
        file, notes, features = fill(shape, output, format, options)
        points = _table(file, notes)
        return (points, features.astype(np.intp)) if return_features else points
    if return_features or options.get("counts") is not None:
        raise ValueError("features and counts are for maps, and not for a mesh")
    if not isinstance(options.get("keep"), str | os.PathLike | None):
        raise ValueError("for a mesh, keep is the path of a file")
    if options.get("inside") and (return_faces or return_normals or return_colors):
        raise ValueError("points inside a solid have no faces, normals or colours")
    given = {name: value for name, value in options.items() if name != "counts"}
    weights = None
    if not isinstance(given.get("weight"), str | None):
        weights = np.asarray(given["weight"], dtype=np.float64)
        if weights.ndim != 1:
            raise ValueError(f"weight has one number for each vertex or face, not {weights.shape}")
        given["weight"] = "weights"
    with written(output, format) as paths:
        named, barycentric, notes = _native.scatter(_mesh(shape), weights, flags(given), paths)
    for note in notes:
        warnings.warn(note, stacklevel=2)

    columns = dict(named)

    def table(*names: str) -> Points:
        return np.stack([columns[name] for name in names if name in columns], axis=1)

    results: list[NDArray[Any]] = [table("x", "y", "z", "class")]
    if return_faces:
        results += [columns["face"].astype(np.intp), barycentric.reshape(-1, 3)]
    if return_normals:
        results.append(table("nx", "ny", "nz"))
    if return_colors:
        if "red" not in columns:
            raise ValueError("the mesh has no colours")
        results.append(table("red", "green", "blue").astype(np.uint8))
    return tuple(results) if len(results) > 1 else results[0]


def _mesh(shape: Any) -> str | tuple[Points, NDArray[np.uint32], NDArray[np.float32]]:
    if isinstance(shape, str | os.PathLike):
        return os.fsdecode(shape)
    if hasattr(shape, "to_mesh") and hasattr(shape, "graph"):  # A scene of trimesh.
        shape = shape.to_mesh()
    if hasattr(shape, "to_legacy"):  # Open3D's tensors.
        shape = shape.to_legacy()
    colours: Any = ()
    if hasattr(shape, "faces"):
        vertices, faces = shape.vertices, shape.faces
        if getattr(getattr(shape, "visual", None), "kind", None) == "vertex":
            colours = np.asarray(shape.visual.vertex_colors)[:, :3] / 255
    elif hasattr(shape, "triangles"):
        vertices, faces, colours = shape.vertices, shape.triangles, shape.vertex_colors
    elif isinstance(shape, tuple | list) and len(shape) == 2:
        vertices, faces = shape
    else:
        kind = type(shape).__name__
        raise ValueError(f"a shape is a path, (vertices, faces) or a mesh object, not {kind}")

    vertices, faces = np.asarray(vertices, dtype=np.float64), np.asarray(faces)
    for name, array in [("vertices", vertices), ("faces", faces)]:
        if array.ndim != 2 or array.shape[1] != 3:
            raise ValueError(f"{name} have the shape (N, 3), not {array.shape}")
    if faces.dtype.kind not in "iu":
        raise ValueError(f"faces hold whole numbers, not {faces.dtype}")
    if faces.size and not 0 <= faces.min() <= faces.max() < len(vertices):
        raise ValueError(f"a face names a vertex that is out of range: there are {len(vertices)}")
    return (
        np.ascontiguousarray(vertices),
        np.ascontiguousarray(faces, dtype=np.uint32),
        np.ascontiguousarray(np.reshape(np.asarray(colours), (-1, 3)), dtype=np.float32),
    )


@overload
def thin(
    cloud: Path | ArrayLike | object,
    *,
    output: Outputs | None = None,
    format: str | None = None,
    return_index: Literal[False] = False,
    **options: Unpack[ThinOptions],
) -> NDArray[Any]: ...
@overload
def thin(
    cloud: Path | ArrayLike | object,
    *,
    output: Outputs | None = None,
    format: str | None = None,
    return_index: Literal[True],
    **options: Unpack[ThinOptions],
) -> tuple[NDArray[Any], Indices]: ...
def thin(
    cloud: Any,
    *,
    output: Outputs | None = None,
    format: str | None = None,
    return_index: bool = False,
    **options: Unpack[ThinOptions],
) -> NDArray[Any] | tuple[NDArray[Any], Indices]:
    """Pick rows of a point cloud that are even in space, as ``bluegibbs thin`` does.

    Parameters
    ----------
    cloud
        A path, a cloud of trimesh or Open3D, or an array whose rows are x and y, or start with x,
        y and z.
    output, format
        One or more paths or open files to write too: .ply, .xyz, .csv, .npy, .json or .png.
    return_index
        Also return the numbers of the rows, which pick from any other array of the cloud.
    **options
        Any flag of ``bluegibbs thin --help``, with underscores, such as ``points``,
        ``min_distance``, ``order`` and ``seed``.

    Returns
    -------
    numpy.ndarray or tuple
        The rows: of an array as they are, and of a file its coordinates and then all its other
        columns of numbers.

    Examples
    --------
    >>> thin(np.random.default_rng(0).random((5000, 3)), points=100).shape
    (100, 3)
    """
    notes: list[str] = []
    with written(output, format) as paths:
        if isinstance(cloud, str | os.PathLike):
            columns, index, notes = _native.thin_file(os.fsdecode(cloud), flags(options), paths)
            rows = np.stack([column for _, column in columns], axis=1)
        else:
            table = _cloud(cloud)
            index = _thin_array(table, flags(options), paths)
            rows = table[index]
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return (rows, index.astype(np.intp)) if return_index else rows


def _cloud(cloud: Any) -> NDArray[Any]:
    if hasattr(cloud, "to_legacy"):
        cloud = cloud.to_legacy()
    table = np.asarray(getattr(cloud, "points", getattr(cloud, "vertices", cloud)))
    if table.ndim != 2 or table.shape[1] < 2 or table.dtype.kind not in "iuf":
        found = f"{table.dtype} of the shape {table.shape}"
        raise ValueError(f"a cloud is numbers of the shape (N, 2) or (N, 3 or more), not {found}")
    return table


def _thin_array(table: NDArray[Any], words: list[str], paths: list[str]) -> NDArray[np.uint32]:
    if not paths:
        return _native.thin(np.ascontiguousarray(table[:, :3], dtype=np.float64), words)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := os.path.join(folder, "cloud.npy"), table)
        return _native.thin_file(path, words, paths)[1]
