"""The engine does what scripts expect of SciPy's PoissonDisk."""

import importlib
import pickle
import subprocess
import sys
import warnings
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.integrate import qmc_quad
from scipy.stats import qmc
from support import closest

from bluegibbs.qmc import PoissonDisk


@pytest.mark.parametrize("kind", [qmc.PoissonDisk, PoissonDisk], ids=["scipy", "ours"])
def test_one_script_runs_with_either_class(kind: Any) -> None:
    low, high = [0, 0], [3, 1]
    engine = kind(d=2, radius=0.1, ncandidates=20, l_bounds=low, u_bounds=high, rng=1)
    assert qmc.QMCEngine in kind.__mro__
    assert engine.random(0).shape == (0, 2)
    first = engine.random(10)
    points = np.concatenate([first, engine.fill_space()])
    assert first.shape == (10, 2)
    assert len(points) > 150
    assert closest(points) >= 0.1
    assert np.all((low <= points) & (points <= high))
    assert_array_equal(engine.reset().random(10), first)
    assert kind(2, seed=1).integers(0, u_bounds=9, n=5).shape == (5, 2)
    assert kind(2, radius=5.0).fill_space().shape == (1, 2)
    assert kind(2, radius=0.2, optimization="lloyd", rng=1).random(8).shape == (8, 2)


with warnings.catch_warnings():
    warnings.simplefilter("ignore", pytest.PytestUnknownMarkWarning)
    _THEIRS: Any = importlib.import_module("scipy.stats.tests.test_qmc").TestPoisson


class TestAsSciPyTestsItsOwn(_THEIRS):  # type: ignore[misc]
    """SciPy's cases for its class, on ours."""

    qmce = PoissonDisk

    def test_optimizers(self) -> None:
        """Only random-CD: Lloyd's method brings points closer that are as even as these."""
        super().test_optimizers("random-CD", qmc.discrepancy)


@pytest.mark.parametrize("sides", [[100], [100, 0.01], [0.2, 100, 0.01], [10, 10, 0.01], [5, 5, 4]])
def test_thin_bounds_are_filled(sides: list[float]) -> None:
    points = PoissonDisk(len(sides), radius=1, u_bounds=sides, rng=0).fill_space()
    assert len(points) >= 80
    assert closest(points) >= 1
    assert np.all((points > 0) & (points < sides))


@pytest.mark.parametrize("d", [1, 2, 3])
def test_a_few_points_need_no_packing_at_a_tiny_radius(d: int) -> None:
    assert closest(PoissonDisk(d, radius=1e-9, rng=0).random(10)) > 0.02


def test_stages_keep_the_radius_and_one_sequence() -> None:
    engine = PoissonDisk(radius=0.006, rng=0)
    points = np.concatenate([engine.random(5), engine.random(1000), engine.fill_space()])
    assert_array_equal(PoissonDisk(radius=0.006, rng=0).fill_space(), points)
    assert closest(points) >= 0.006
    assert len(points) > 0.85 / 0.006**2


def test_draws_continue_one_sequence() -> None:
    engine = PoissonDisk(rng=3, l_bounds=[-1, 5], u_bounds=[0, 6])
    whole = engine.fill_space()
    assert np.all((whole >= [-1, 5]) & (whole < [0, 6]))
    assert engine.random(5).shape == (0, 2)
    assert engine.num_generated == len(whole)
    engine.reset().fast_forward(7)
    assert_array_equal(pickle.loads(pickle.dumps(engine)).random(20), whole[7:27])


def test_seeds_of_every_kind_repeat_and_differ() -> None:
    kinds: list[Any] = [int, np.random.default_rng, np.random.RandomState, np.random.SeedSequence]
    for kind in kinds:
        one, again, other = (PoissonDisk(seed=kind(seed)).random(9) for seed in [1, 1, 2])
        assert_array_equal(one, again)
        assert not np.array_equal(one, other)


def test_a_few_points_cover_the_square() -> None:
    points = PoissonDisk(radius=0.02, rng=0).random(64)
    assert closest(points) > 0.05
    assert np.histogram2d(points[:, 0], points[:, 1], bins=4, range=[[0, 1], [0, 1]])[0].min() >= 2


def test_scipy_integrates_with_it() -> None:
    engine = PoissonDisk(radius=0.03, rng=0)
    result = qmc_quad(lambda x: x[0] * x[1], [0, 0], [1, 1], n_points=256, qrng=engine)
    assert result.integral == pytest.approx(0.25, abs=0.01)
    assert result.standard_error > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"d": -1}, "non-negative"),
        ({"radius": 0}, "positive"),
        ({"l_bounds": [0, 2]}, "less than"),
        ({"u_bounds": [1, 1, 1]}, "broadcastable"),
        ({"rng": 1, "seed": 1}, "not both"),
    ],
)
def test_bad_arguments(options: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        PoissonDisk(**options)


def test_only_the_engine_needs_scipy_and_nothing_needs_pillow() -> None:
    script = """
import sys
sys.modules["scipy"] = sys.modules["PIL"] = None
import bluegibbs
print(len(bluegibbs.stipple([[0, 255]], points=9)))
bluegibbs.qmc
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout == "9\n"
    assert "ImportError: bluegibbs.qmc needs SciPy" in run.stderr
