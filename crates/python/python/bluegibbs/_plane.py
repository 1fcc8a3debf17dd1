"""The endless pattern."""

from . import _native
from ._flags import flags
from ._types import PlaneOptions, Points, Unpack


class Plane:
    """Blue noise over the endless plane. Ask for any part, in any order, from any thread.

    A plane pickles as its parameters, so each worker process of Dask or ``multiprocessing`` can
    compute its own part, and the parts fit together exactly.

    Parameters
    ----------
    **options
        ``spacing`` or ``min_distance``, and any other flag of ``bluegibbs sample`` that needs no
        rectangle, such as ``seed``, ``classes``, ``quality`` and ``threads``.

    Examples
    --------
    >>> forest = Plane(spacing=4, seed=42)
    >>> wide, half = forest.points_in(0, 0, 200, 100), forest.points_in(0, 0, 100, 100)
    >>> bool((wide[wide[:, 0] < 100] == half).all())
    True
    """

    def __init__(self, **options: Unpack[PlaneOptions]) -> None:
        """Check the options, and calibrate if no table holds for them."""
        self.__setstate__((flags(options), None))

    def points_in(self, x: float, y: float, width: float, height: float) -> Points:
        """Return the points in ``[x, x + width) × [y, y + height)``.

        Each is a float64 row of x and y, and then its class if there are several.
        """
        return self._native.points_in(x, y, width, height)

    def __getstate__(self) -> tuple[list[str], str]:
        """Spell out every parameter, so that a copy needs no table and no calibration."""
        words = [word for word in self._flags if not word.startswith("--table=")]
        return words, self._native.settings()

    def __setstate__(self, state: tuple[list[str], str | None]) -> None:
        """Build the plane that some flags, and perhaps its spelt-out settings, describe."""
        self._native = _native.Plane(*state)
        self._flags = [word for word in state[0] if not word.startswith("!")]

    def __repr__(self) -> str:
        """Show the options as flags."""
        return f"<bluegibbs.Plane {' '.join(self._flags)}>"
