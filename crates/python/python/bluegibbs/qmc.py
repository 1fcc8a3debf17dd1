"""An engine for ``scipy.stats.qmc``. Only this module needs SciPy."""

import math
import warnings
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._points import sample
from ._types import Points

try:
    from scipy.stats.qmc import QMCEngine
except ImportError as error:
    raise ImportError("bluegibbs.qmc needs SciPy: pip install 'scipy>=1.15'") from error

__all__ = ["PoissonDisk"]

_Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence


class PoissonDisk(QMCEngine):
    """Points with no two closer than ``radius``, in place of ``scipy.stats.qmc.PoissonDisk(d=2)``.

    The first draw packs the whole rectangle. Its points are then handed out in progressive order,
    so that any number of them is spread evenly, where SciPy's grow outwards from the first.

    Parameters
    ----------
    d
        The dimension, which must be 2.
    radius
        The least distance between points.
    hypersphere, ncandidates
        Accepted and unused: they tune SciPy's search for candidates.
    optimization
        SciPy's treatment of each draw, which may bring points closer than ``radius``.
    rng, seed
        The source of randomness, under its present name or its former one.
    l_bounds, u_bounds
        The corners of the rectangle. The default is the unit square.

    Examples
    --------
    >>> engine = PoissonDisk(d=2, radius=0.05, rng=1)
    >>> engine.random(20).shape
    (20, 2)
    >>> len(engine.fill_space()) > 300
    True
    """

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
        if d != 2:
            raise ValueError(f"bluegibbs samples in two dimensions, so d must be 2, not {d}")
        if not 0 < radius < math.inf:
            raise ValueError(f"the radius must be a positive number, not {radius}")
        if hypersphere not in {"volume", "surface"}:
            raise ValueError(f"hypersphere is 'volume' or 'surface', not {hypersphere!r}")
        if rng is not None and seed is not None:
            raise ValueError("give rng or seed, not both")
        source: Any = seed if rng is None else rng
        if isinstance(source, np.random.RandomState):
            source = source.randint(2**32, size=4, dtype=np.uint32)
        super().__init__(d=2, optimization=optimization, rng=source)
        self.radius, self.ncandidates = radius, ncandidates
        self.l_bounds = _corner(l_bounds, 0.0, "l_bounds")
        self.u_bounds = _corner(u_bounds, 1.0, "u_bounds")
        if not np.all(self.l_bounds < self.u_bounds):
            raise ValueError("each of l_bounds must be less than its u_bounds")
        # What scipy.integrate.qmc_quad makes further engines from.
        self._init_quad = {
            "radius": radius,
            "optimization": optimization,
            "l_bounds": self.l_bounds,
            "u_bounds": self.u_bounds,
        }
        self._packing: Points | None = None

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
        if self._packing is None:
            self._packing = self._pack()
        left = self._packing[self.num_generated :]
        return left[: int(min(n, len(left)))].copy()

    def _pack(self) -> Points:
        size = self.u_bounds - self.l_bounds
        if math.hypot(*size) > self.radius:
            seed = int.from_bytes(self.rng.bytes(8), "little")
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                points = sample(
                    size,
                    origin=self.l_bounds,
                    min_distance=self.radius,
                    order="progressive",
                    seed=seed,
                )
            if len(points) > 0:
                return points
        # A small window on the pattern may be empty, but one point always fits.
        return self.rng.uniform(self.l_bounds, self.u_bounds, (1, 2))


def _corner(bounds: ArrayLike | None, default: float, name: str) -> Points:
    corner = np.asarray(default if bounds is None else bounds, dtype=np.float64)
    if corner.shape not in {(), (1,), (2,)} or not np.isfinite(corner).all():
        raise ValueError(f"{name} must be one or two finite numbers, not {bounds!r}")
    return np.broadcast_to(corner, 2).copy()
