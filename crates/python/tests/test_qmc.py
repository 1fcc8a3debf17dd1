"""The engine does what scripts expect of SciPy's PoissonDisk."""

import pickle
import subprocess
import sys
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
        ({"d": 3}, "must be 2"),
        ({"radius": 0}, "positive"),
        ({"l_bounds": [0, 2]}, "less than"),
        ({"u_bounds": [1, 1, 1]}, "one or two finite"),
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
