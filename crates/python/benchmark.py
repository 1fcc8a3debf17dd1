"""Measures `bluegibbs.qmc.PoissonDisk` beside SciPy's class. Install a release build first."""

import math
import time

import numpy as np
from numpy.typing import NDArray
from scipy.stats import qmc

import bluegibbs
from bluegibbs.qmc import PoissonDisk

RADII = [0.05, 0.02, 0.01, 0.005]
ROUNDS = 3


def fill(
    kind: type[qmc.PoissonDisk] | type[PoissonDisk], radius: float
) -> tuple[float, NDArray[np.float64]]:
    """Fill the unit square, and return the processor time of all threads and the points."""
    start = time.process_time()
    points = kind(d=2, radius=radius, rng=1).fill_space()
    return time.process_time() - start, points


def main() -> None:
    """Print a row for each radius and class."""
    print("fill_space() of the unit square, in processor time; white noise has a low power of 1")
    print(f"{'radius':>7} {'class':>10} {'points':>7} {'ms':>9} {'points/s':>10} {'low power':>10}")
    for radius in RADII:
        # A machine's speed drifts, so the classes take turns, and each keeps its best.
        rounds = [[fill(qmc.PoissonDisk, radius), fill(PoissonDisk, radius)] for _ in range(ROUNDS)]
        rates = []
        for name, runs in zip(["scipy", "bluegibbs"], zip(*rounds, strict=True), strict=True):
            seconds, points = min(runs, key=lambda run: run[0])
            scores = bluegibbs.analyze(points, size=(1, 1), edges="window")
            rates.append(len(points) / seconds)
            print(
                f"{radius:>7} {name:>10} {len(points):>7} {1e3 * seconds:>9.1f} {rates[-1]:>10.0f}"
                f" {scores['low_power'] or math.nan:>10.4f}"
            )
        print(f"{'':>7} {'ratio':>10} {'':>17} {rates[1] / rates[0]:>9.0f}×")


if __name__ == "__main__":
    main()
