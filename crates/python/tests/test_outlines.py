"""Drawings, maps and kept points."""

import re
import shutil

import geopandas  # type: ignore[import-untyped]
import numpy as np
import pytest
import shapely  # type: ignore[import-untyped]
from scipy.spatial.distance import cdist
from support import ROOT, Command

import bluegibbs

IMAGES = ROOT / "docs/images"


def test_a_drawing_gives_the_points_of_the_command(command: Command) -> None:
    command("scatter --min-distance 6mm --inset 3mm -q -o holes.npy", IMAGES / "grille.svg")
    holes = bluegibbs.scatter(IMAGES / "grille.svg", min_distance="6mm", inset="3mm")
    assert np.array_equal(holes, np.load("holes.npy"))


def test_a_frame_gives_the_points_of_its_file(command: Command) -> None:
    path = IMAGES / "districts.geojson"
    command("scatter --count-from owning,renting --per 500 -q -o dots.npy", path)
    frame = geopandas.read_file(path)
    dots = bluegibbs.scatter(frame, counts=frame[["owning", "renting"]], per=500)
    assert np.array_equal(dots, np.load("dots.npy"))


def test_a_frame_keeps_its_system_and_rows_keep_their_features() -> None:
    squares = geopandas.GeoSeries([shapely.box(0, 0, 9, 9), shapely.box(9, 0, 18, 9)], crs=2263)
    xy, feature = bluegibbs.scatter(
        squares, counts=[20, 30], inset="12in", order="path", return_features=True
    )
    assert np.array_equal(feature, xy[:, 0] > 9)
    assert np.bincount(feature).tolist() == [20, 30]
    assert 0.999 < xy.min() < 2
    with pytest.raises(ValueError, match="3 counts for 2 features"):
        bluegibbs.scatter(squares, counts=[1, 2, 3])


def test_new_points_keep_clear_of_an_array() -> None:
    old = bluegibbs.sample(size=(40, 30), points=10)
    new = bluegibbs.sample(size=(40, 30), points=80, keep=np.c_[old, np.full(10, 3)])
    assert len(new) == 80
    assert cdist(old, new).min() >= 3


def test_the_guide() -> None:
    shutil.copytree(IMAGES, "docs/images")
    guide = (ROOT / "docs/guides/dot-map.md").read_text()
    names: dict[str, geopandas.GeoDataFrame] = {}
    exec(re.findall(r"^```python\n(.*?)^```", guide, re.MULTILINE | re.DOTALL)[0], names)
    assert len(names["dots"]) == np.floor(names["districts"]["people"] / 50 + 0.5).sum()
