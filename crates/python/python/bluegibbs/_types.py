"""The types of arguments. Each dictionary lists flags of the command, for editors and checkers."""

import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack


@runtime_checkable
class Readable(Protocol):
    """An open file."""

    def read(self) -> bytes | str: ...


class Writable(Protocol):
    """An open file."""

    def write(self, data: Any, /) -> object: ...


Path: TypeAlias = str | os.PathLike[str]
Output: TypeAlias = Path | Writable
Outputs: TypeAlias = Output | Sequence[Output]
Points: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = Sequence[float] | NDArray[Any] | str
Size: TypeAlias = Numbers | float
Length: TypeAlias = float | str
Boundary: TypeAlias = Literal["plane", "periodic", "periodic-x", "periodic-y", "vacuum", "bath"]


class HasArrayInterface(Protocol):
    """A Pillow image, named so that Pillow need not be installed."""

    @property
    def __array_interface__(self) -> Mapping[str, object]: ...


Image: TypeAlias = Path | bytes | Readable | ArrayLike | HasArrayInterface


class CommonOptions(TypedDict, total=False):
    """The model, and how the work is cut."""

    seed: int | None
    quality: Literal["gibbs", "good", "best"] | None
    min_distance: Length | None
    gamma: float | None
    sigma: float | None
    sigma_max: float | None
    hardness: float | None
    beta: float | None
    depth: int | None
    empty_start: bool | None
    iterations: int | Literal["exact"] | None
    radius: float | None
    epsilon: float | None
    alpha: Numbers | float | None
    table: Path | None
    revision: int | None
    lattice_density: float | None
    coarseness: int | None
    overprint: bool | None
    relax: Mapping[str, float] | str | None
    tile: int | None
    memory: float | str | None
    halo: int | str | None
    threads: int | None
    backend: Literal["cpu", "reference", "cuda"] | None
    device: int | None
    simd: Literal["portable", "vector128", "avx2", "avx512"] | None


class EvenOptions(TypedDict, total=False):
    """What describes an even pattern."""

    spacing: float | None
    classes: int | None
    shares: Numbers | None


class PlaneOptions(CommonOptions, EvenOptions):
    """The options of a `Plane`."""


class DrawingOptions(CommonOptions, total=False):
    """What `sample` and `stipple` share: the count, the edges, the order and the look."""

    points: float | str | None
    count: Literal["exact", "expected"] | None
    boundary: Boundary | None
    inset: Length | None
    order: Literal["rows", "tiles", "path", "progressive"] | None
    line: bool
    opaque_inks: bool
    dot_radius: Length | None
    dot_scale: float | None
    growth: float | None
    min_radius: Length | None
    color: Sequence[str] | str | None
    background: str | None
    transparent: bool
    scale: float | None
    page: Numbers | None
    margin: Length | None
    pen: Length | None
    dpi: float | None
    units: Literal["source", "mm"] | None


class SampleOptions(EvenOptions, DrawingOptions, total=False):
    """The options of `sample`."""

    density: float | None
    origin: Numbers | None


class StippleOptions(DrawingOptions, total=False):
    """The options of `stipple`."""

    detail: float | None
    invert: bool
    inks: Sequence[str] | str | None
    range: Numbers | None
    black: float | str | None
    white: float | str | None
    linear: bool
    coupling: float | None
    smoothing: float | None
    paper: bool
