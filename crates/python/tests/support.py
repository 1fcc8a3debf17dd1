"""What several test files use."""

from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

ROOT = Path(__file__).resolve().parents[3]
PICTURE = ROOT / "docs/images/sample.png"


class Command(Protocol):
    """The `command` fixture."""

    def __call__(self, line: str, *paths: Path) -> str:
        """Run `bluegibbs` with the words of `line`, and then `paths`."""


def closest(points: NDArray[np.float64], torus: float | None = None) -> float:
    tree = KDTree(points) if torus is None else KDTree(points, boxsize=np.full(2, torus))
    return float(np.min(tree.query(points, k=[2])[0]))


def in_order(points: NDArray[np.float64]) -> NDArray[np.float64]:
    return points[np.lexsort(points.T)]
