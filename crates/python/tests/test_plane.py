"""A plane travels to other processes, and their parts fit together."""

import copy
import multiprocessing
import os
import pickle
from typing import Any

import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal
from numpy.typing import NDArray
from support import ROOT, Command, in_order

import bluegibbs


@pytest.mark.parametrize(
    "options",
    [
        {"min_distance": 2},
        {"spacing": 2, "shares": (2, 1)},
        {"spacing": 2, "quality": "gibbs", "hardness": 4, "revision": 1},
    ],
)
def test_pickles_and_copies_give_the_same_points(options: dict[str, Any]) -> None:
    plane = bluegibbs.Plane(seed=7, **options)
    expected = plane.points_in(-20, 5, 40, 30)
    assert len(expected) > 200
    for twin in [pickle.loads(pickle.dumps(plane)), copy.deepcopy(plane)]:
        assert_array_equal(twin.points_in(-20, 5, 40, 30), expected)


@pytest.mark.parametrize("name", ["spacing", "best-classes", "min-distance", "gibbs"])
def test_a_released_pickle_gives_its_points(name: str) -> None:
    folder = ROOT / "tests/samples/v2/planes"
    plane = pickle.loads((folder / f"{name}.pickle").read_bytes())
    for twin in [plane, pickle.loads(pickle.dumps(plane))]:
        points = twin.points_in(-20, 1e6, 40, 30)
        assert_array_equal(points, np.load(folder / f"{name}.npy"), strict=True)


def test_a_pickle_needs_no_table(command: Command) -> None:
    command("calibrate --density 0.03 --hardness 4 --precision 0.05 -q -o soft.bgtable")
    plane = bluegibbs.Plane(spacing=2, quality="gibbs", hardness=4, table="soft.bgtable")
    stored = pickle.dumps(plane)
    os.remove("soft.bgtable")
    assert_array_equal(pickle.loads(stored).points_in(0, 0, 40, 30), plane.points_in(0, 0, 40, 30))


def test_a_query_without_points_keeps_its_columns() -> None:
    assert bluegibbs.Plane(spacing=1e3, classes=2).points_in(0, 0, 1, 1).shape == (0, 3)


def test_dask_shares_an_area_between_processes() -> None:
    plane = bluegibbs.Plane(spacing=2, seed=42)

    def part(corner: tuple[int, int]) -> tuple[int, NDArray[np.float64]]:
        return os.getpid(), plane.points_in(*corner, 250, 200)

    corners = [(x, y) for x in range(-500, 500, 250) for y in range(10**9, 10**9 + 600, 200)]
    cluster = LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        workers = list(client.nthreads())
        futures = [
            client.submit(part, corner, workers=workers[number % 2])
            for number, corner in enumerate(corners)
        ]
        processes, parts = zip(*client.gather(futures), strict=True)
    assert len(set(processes) - {os.getpid()}) == 2
    whole = plane.points_in(-500, 10**9, 1000, 600)
    assert len(whole) > 140_000
    assert_array_equal(in_order(np.concatenate(parts)), in_order(whole))


def _scores(seed: int) -> object:
    return bluegibbs.analyze(bluegibbs.Plane(spacing=1, seed=seed).points_in(0, 0, 40, 40))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_child_needs_none_of_its_parents_threads() -> None:
    expected = _scores(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(_scores, [1]) == expected
