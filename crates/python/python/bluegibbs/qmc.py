"""An engine for ``scipy.stats.qmc``. Only this module needs SciPy."""

import math
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._types import Points

try:
    from scipy.stats.qmc import PoissonDisk as _Bridson
    from scipy.stats.qmc import QMCEngine

    from . import _packing
except ImportError as error:
    raise ImportError("bluegibbs.qmc needs SciPy: pip install 'scipy>=1.15'") from error

__all__ = ["PoissonDisk"]

_Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence


class PoissonDisk(QMCEngine):
    """Points with no two closer than ``radius``, in place of ``scipy.stats.qmc.PoissonDisk``.

    Points are handed out in progressive order, so that any number of them is spread evenly, where
    SciPy's grow outwards from the first.

    Parameters
    ----------
    d
        The dimension. Above 3 the engine that is made is SciPy's own.
    radius
        The least distance between points.
    hypersphere, ncandidates
        Accepted and unused: they tune SciPy's search for candidates.
    optimization
        SciPy's treatment of each draw, which may bring points closer than ``radius``.
    rng, seed
        The source of randomness, under its present name or its former one.
    l_bounds, u_bounds
        The corners of the box. The default is the unit cube.

    Examples
    --------
    >>> engine = PoissonDisk(d=2, radius=0.05, rng=1)
    >>> engine.random(20).shape
    (20, 2)
    >>> len(engine.fill_space()) > 300
    True
    """

    def __new__(cls, d: int = 2, **options: Any) -> Any:
        """Hand more than three dimensions to SciPy."""
        return _Bridson(d, **options) if d > 3 else super().__new__(cls)

    def __init__(
        self,
        d: int = 2,
        *,
        radius: float = 0.05,
        hypersphere: Literal["volume", "surface"] = "volume",
        ncandidates: int = 30,
        optimization: Literal["random-cd", "lloyd"] | None = None,
        rng: _Seed | None = None,
        seed: _Seed | None = None,
        l_bounds: ArrayLike | None = None,
        u_bounds: ArrayLike | None = None,
    ) -> None:
        """Check the arguments. Nothing is sampled yet."""
        if not 0 < radius < math.inf:
            raise ValueError(f"the radius must be a positive number, not {radius}")
        if hypersphere not in {"volume", "surface"}:
            raise ValueError(f"hypersphere is 'volume' or 'surface', not {hypersphere!r}")
        if rng is not None and seed is not None:
            raise ValueError("give rng or seed, not both")
        source: Any = seed if rng is None else rng
        if isinstance(source, np.random.RandomState):
            source = source.randint(2**32, size=4, dtype=np.uint32)
        super().__init__(d=d, optimization=optimization, rng=source)
        self.radius, self.ncandidates = radius, ncandidates
        self.l_bounds = _corner(l_bounds, 0.0, d)
        self.u_bounds = _corner(u_bounds, 1.0, d)
        if not np.all(self.l_bounds < self.u_bounds):
            raise ValueError(
                "Bounds are not consistent 'l_bounds' < 'u_bounds': "
                "each lower bound must be less than its upper one"
            )
        # What scipy.integrate.qmc_quad makes further engines from.
        self._init_quad = {
            "radius": radius,
            "optimization": optimization,
            "l_bounds": self.l_bounds,
            "u_bounds": self.u_bounds,
        }
        # The points so far, from the least corner and in radii, and the stages that made them.
        self._packed: Points = np.empty((0, d))
        self._stages = 0
        self._seed: int | None = None

    def random(self, n: Any = 1, *, workers: Any = 1) -> Points:
        """Return the next ``n`` points, or all that are left if those are fewer.

        ``workers`` is unused, as in SciPy's class: all cores work.
        """
        before = self.num_generated
        points = super().random(n, workers=workers)
        self.num_generated = before + len(points)
        return points

    def fill_space(self) -> Points:
        """Return all points that have not been drawn yet."""
        return self.random(math.inf)

    def _random(self, n: Any = 1, *, workers: Any = 1) -> Points:
        if not n >= 0:
            raise ValueError(f"the number of points must be at least 0, not {n}")
        if (pickled := self.__dict__.get("_packing")) is not None:
            rest: Points = pickled[self.num_generated :]
            return rest[: int(min(n, len(rest)))].copy()
        if self.d == 0:
            return np.empty((1 if n == math.inf else int(n), 0))
        if self._seed is None:
            self._seed = int.from_bytes(self.rng.bytes(8), "little")
        # In radii and to nine digits, bounds that are shifted and scaled are the same box. The
        # margin covers that rounding, and the rounding of coordinates far from the origin.
        farthest = np.abs([self.l_bounds, self.u_bounds]).max()
        margin = max(1e-6, 1e-15 * farthest / self.radius)
        sides = self.u_bounds - self.l_bounds
        size = np.array([float(f"{side / self.radius:.8e}") for side in sides]) / (1 + 4 * margin)
        for distance in _packing.distances(size)[self._stages :]:
            if len(self._packed) >= self.num_generated + n:
                break
            more = _packing.stage(size, distance, self._packed, [self._seed, self._stages])
            self._packed, self._stages = np.concatenate([self._packed, more]), self._stages + 1
        left = self._packed[self.num_generated :]
        shares = (left[: int(min(n, len(left)))] / size + margin) / (1 + 2 * margin)
        points: Points = self.l_bounds + shares * sides
        return points

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore an engine. One that an earlier release pickled goes on with its own points."""
        self.__dict__.update({"_packed": np.empty((0, 2)), "_stages": 0, "_seed": None} | state)


def _corner(bounds: ArrayLike | None, default: float, d: int) -> Points:
    corner = np.asarray(default if bounds is None else bounds, dtype=np.float64)
    if corner.shape not in {(), (1,), (d,)} or not np.isfinite(corner).all():
        raise ValueError(
            "'l_bounds' and 'u_bounds' must be broadcastable and respect the sample dimension, "
            f"and be finite: {bounds!r}"
        )
    return np.broadcast_to(corner, d).copy()
