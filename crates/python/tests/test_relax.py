"""`relax` has no command to be compared with."""

import numpy as np
from numpy.testing import assert_array_equal
from support import closest

import bluegibbs

NOISE = np.random.default_rng(5).random((400, 2))
SPACING = 1 / 20


def test_points_part_and_keep_their_order() -> None:
    given = NOISE.copy()
    even = bluegibbs.relax(given, size=(1, 1), boundary="periodic")
    assert_array_equal(given, NOISE)
    assert closest(NOISE, torus=1) < 0.1 * SPACING < 0.6 * SPACING < closest(even, torus=1)
    assert np.median(np.hypot(*(even - NOISE).T)) < 2 * SPACING


def test_the_layout_does_not_matter_and_the_options_do() -> None:
    even = bluegibbs.relax(NOISE, size=1)
    for same in [np.asfortranarray(NOISE), NOISE.astype(">f8"), NOISE.tolist()]:
        assert_array_equal(bluegibbs.relax(same, size=(1, 1)), even)
    assert not np.array_equal(bluegibbs.relax(NOISE, size=1, boundary="periodic-x"), even)
    assert not np.array_equal(bluegibbs.relax(NOISE, size=1, quality="best"), even)
    assert bluegibbs.relax(np.empty((0, 2)), size=1).shape == (0, 2)
