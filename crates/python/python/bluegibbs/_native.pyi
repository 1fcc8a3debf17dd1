from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Source: TypeAlias = str | bytes | NDArray[Any]
_Table: TypeAlias = tuple[NDArray[np.uint8], list[str]]
_Columns: TypeAlias = list[tuple[str, NDArray[np.float64]]]

__all__ = [
    "VERSION",
    "Plane",
    "analyze",
    "dither",
    "fill",
    "is_outline",
    "mask",
    "relax",
    "remove_temporary_files",
    "sample",
    "scatter",
    "stipple",
    "thin",
    "thin_file",
]

VERSION: str

@final
class Plane:
    def __new__(cls, flags: list[str], settings: str | None) -> Plane: ...
    def settings(self) -> str: ...
    def points_in(self, x: float, y: float, width: float, height: float) -> NDArray[np.float64]: ...

def sample(flags: list[str], outputs: list[str]) -> _Table: ...
def stipple(image: _Source, flags: list[str], outputs: list[str]) -> _Table: ...
def dither(
    image: _Source, mask: _Source | None, flags: list[str], outputs: list[str]
) -> tuple[NDArray[np.uint8], list[str]]: ...
def is_outline(path: str) -> bool: ...
def fill(
    path: str | None,
    content: bytes | None,
    counts: NDArray[np.float64] | None,
    kept: NDArray[np.float64],
    flags: list[str],
    outputs: list[str],
) -> tuple[NDArray[np.uint8], list[str], NDArray[np.uint32]]: ...
def mask(flags: list[str], outputs: list[str]) -> NDArray[np.uint32]: ...
def relax(
    points: NDArray[np.float64], size: tuple[float, float], boundary: str, quality: str
) -> NDArray[np.float64]: ...
def analyze(
    inputs: list[str | bytes], image: _Source | None, flags: list[str], sheet: str | None
) -> tuple[str, list[str]]: ...
def scatter(
    mesh: str | tuple[NDArray[np.float64], NDArray[np.uint32], NDArray[np.float32]],
    weights: NDArray[np.float64] | None,
    flags: list[str],
    outputs: list[str],
) -> tuple[_Columns, NDArray[np.float64], list[str]]: ...
def thin(places: NDArray[np.float64], flags: list[str]) -> NDArray[np.uint32]: ...
def thin_file(
    path: str, flags: list[str], outputs: list[str]
) -> tuple[_Columns, NDArray[np.uint32], list[str]]: ...
def remove_temporary_files() -> None: ...
