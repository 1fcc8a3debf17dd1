"""Packs a box with points that keep a distance of 1, in progressive order and stage by stage."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ._points import sample
from ._types import Points

# The first stage has at most about this many points, and each later one this many times more.
_FIRST = 20_000
_GROWTH = 64
# Along a side of fewer distances than this, points are not kept apart but left to chance.
_THIN = 1.5
# The points in each distance of a line.
_ON_A_LINE = 0.9


def distances(size: Points) -> list[float]:
    """Return the least distance of each stage. A few points need only the first, which is quick."""
    stages = [1.0]
    while np.prod(sides := size[size >= _THIN * stages[0]] / stages[0]) > _FIRST:
        stages.insert(0, stages[0] * _GROWTH ** (1 / len(sides)))
    return stages


def stage(size: Points, distance: float, earlier: Points, seed: Sequence[int]) -> Points:
    """Return points that keep ``distance`` from each other, and from the ``earlier`` ones."""
    rng = np.random.default_rng(seed)
    long = size >= min(_THIN * distance, size.max())
    packed = _pack(size[long], distance, rng)
    points = rng.uniform(0, size, (len(packed), len(size)))
    points[:, long] = packed
    if len(earlier) == 0:
        return points
    gaps = np.asarray(KDTree(earlier).query(points, distance_upper_bound=distance)[0])
    clear: Points = points[gaps >= distance]
    return clear


def _pack(size: Points, distance: float, rng: np.random.Generator) -> Points:
    if len(size) > 1 and size.min() >= _THIN * distance:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            seed = int(rng.integers(2**63))
            points = sample(size, min_distance=distance, order="progressive", seed=seed)
        # A small window on the pattern may be empty.
        if len(points) > 0:
            return points
    count = math.floor(_ON_A_LINE * size[0] / distance) + 1
    slack = np.sort(rng.uniform(0, size[0] - (count - 1) * distance, count))
    points = rng.uniform(0, size, (count, len(size)))
    points[:, 0] = slack + distance * np.arange(count)
    # Multiples of the golden ratio are evenly spread, however many of them are taken.
    turns = (rng.random() + np.arange(count) * (math.sqrt(5) - 1) / 2) % 1
    ordered: Points = points[np.argsort(np.argsort(turns))]
    return ordered
