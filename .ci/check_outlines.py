"""Check `scatter` on outlines and maps with geopandas, ezdxf and an outside judge."""

import importlib
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas  # type: ignore[import-untyped]
import numpy as np
import shapely  # type: ignore[import-untyped]
from ezdxf.filemanagement import readfile
from numpy.typing import NDArray
from scipy.spatial import KDTree  # type: ignore[import-untyped]

Points = NDArray[np.float64]
# What is checked, and whether it holds.
Checks = Iterator[tuple[str, bool]]

BINARY, JUDGE, SHAPES = (Path(argument).resolve() for argument in sys.argv[1:])
sys.path.insert(0, str(JUDGE.parent))
judge = importlib.import_module(JUDGE.stem)

SIZES = {"panel": 8807.3, "cut-line": 8807.3, "placed": 9500, "bow-tie": 10000, "open-path": 340}
FINE = {"quad_segs": 64}
PANEL = shapely.box(10, 10, 110, 70).buffer(10, **FINE) - shapely.Point(60, 40).buffer(15, **FINE)
TIPS = np.exp(2j * np.pi * np.arange(10) / 10) * np.resize([50, 20], 10) + 60 + 50j
FIGURES = {
    "panel": PANEL,
    "star": shapely.Polygon(np.c_[TIPS.real, TIPS.imag]),
    "letter": shapely.LineString([(80, 10), (20, 10), (20, 50), (70, 50), (20, 50), (20, 90)]).buffer(8),
}


def run(*arguments: object) -> Any:
    """Return the summary of a command that must succeed."""
    command = [str(word) for word in (BINARY, *arguments, "--json", "--quiet")]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def scatter(folder: Path, *arguments: object) -> tuple[Points, Any]:
    """Return the rows of the CSV, and the summary."""
    summary = run("scatter", *arguments, "-o", folder / "points.csv")
    return np.loadtxt(folder / "points.csv", delimiter=",", skiprows=1, ndmin=2), summary


def least(points: Points) -> float:
    """Return the distance of the closest pair."""
    return float(KDTree(points).query(points, 2)[0][:, 1].min())


def outlines(folder: Path) -> Checks:
    """Check areas, scores, and a cutting file."""
    for name, size in SIZES.items():
        points, summary = scatter(folder, SHAPES / f"outlines/{name}.svg", "--points=200")
        found = summary.get("area") or summary["length"]
        yield f"{name} has 200 points in {found}", len(points) == 200 and abs(found / size - 1) < 1e-4
    text = [str(BINARY), "scatter", f"{SHAPES}/outlines/live-text.svg", "--points=9", "-o", "-"]
    yield "live text is refused", b"into paths" in subprocess.run(text, capture_output=True).stderr

    for name, figure in FIGURES.items():
        path = f'<path fill-rule="evenodd" d={figure.svg().split(" d=")[1]}'
        drawing = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 120 100">{path}</svg>'
        (folder / "figure.svg").write_text(drawing)
        for count in (60, 1000):
            points = scatter(folder, folder / "figure.svg", "--points", count, "--seed=31000")[0]
            scores = judge.score_regions([figure], points)
            yield f"{name}: {scores}", scores["min_distance"] >= 0.7 and scores["outside"] == 0
            yield f"{name} has little blur_error", scores["blur_error"] <= 0.002

    options = ["--min-distance=4mm", "--inset=3mm", "-o", folder / "holes.dxf"]
    points = scatter(folder, SHAPES / "outlines/panel.svg", *options)[0]
    circles = readfile(folder / "holes.dxf").modelspace().query("CIRCLE")
    holes = np.array([[circle.dxf.center.x, 80 - circle.dxf.center.y] for circle in circles])
    to_rim = 10 - shapely.distance(shapely.box(10, 10, 110, 70), shapely.points(holes))
    clear = min(to_rim.min(), np.linalg.norm(holes - [60, 40], axis=1).min() - 15)
    packed = len(holes) * 16 / PANEL.buffer(-3).area
    yield "the DXF lines up", bool(np.allclose(holes, points, atol=1e-5))
    yield f"holes are {least(holes)} apart, {clear} in", least(holes) >= 4 and clear >= 3
    yield f"they pack {packed}", packed >= 0.85


def maps(folder: Path) -> Checks:
    """Check every feature's counts, as GDAL reads the input and the output."""
    for part in SHAPES.glob("maps/nc.*"):
        (folder / "nc").mkdir(exist_ok=True)
        shutil.copyfile(part, folder / "nc" / part.name)
    zipped = Path(shutil.make_archive(str(folder / "nc"), "zip", folder / "nc"))
    for path, columns, per in [
        (SHAPES / "maps/nc-metres.geojson", ["BIR74"], 40),
        (SHAPES / "maps/nc-metres.gpkg", ["NWBIR74", "WBIR74"], 40),
        (zipped, ["BIR74"], 100),
        (SHAPES / "maps/naturalearth_lowres.shp", ["pop_est"], 500_000),
    ]:
        options = ["--count-from", ",".join(columns), "--per", per, "-o", folder / "dots.geojson"]
        rows = scatter(folder, path, *options)[0]
        areas, dots = geopandas.read_file(path), geopandas.read_file(folder / "dots.geojson")
        counts = np.zeros((len(areas), len(columns)))
        np.add.at(counts, (dots["feature"], dots.get("class", 0)), 1)
        is_inside = shapely.contains(areas.geometry.values[dots["feature"]], dots.geometry.values)
        yield f"{path.name} is exact", (counts == np.floor(areas[columns] / per + 0.5).values).all()
        yield f"{path.name} is inside", is_inside.all()
        yield f"{path.name} keeps its system", dots.crs.equals(areas.crs, ignore_axis_order=True)
        if path.suffix == ".geojson":
            scores = judge.score_regions(list(areas.geometry), rows[:, :2])
            yield f"{scores}", scores["min_distance"] >= 0.5 and scores["blur_error"] <= 0.02

    raster = [SHAPES / "maps/utm-disc.tif", "--points=300", "-o", folder / "disc.geojson"]
    run("stipple", *raster, "-o", folder / "disc.csv")
    pixels = np.loadtxt(folder / "disc.csv", delimiter=",", skiprows=1)
    dots = geopandas.read_file(folder / "disc.geojson")
    gap = np.abs(dots.get_coordinates().values - (pixels * [30, -30] + [500_000, 6_200_000])).max()
    yield "a GeoTIFF's dots are on its map", dots.crs.to_epsg() == 32633 and gap < 0.1


def kept(folder: Path) -> Checks:
    """Check that new points fill the gaps of a survey."""
    panel = SHAPES / "outlines/panel.svg"
    for old, new in [(100, 100), (300, 100), (100, 700)]:
        first = scatter(folder, panel, "--points", old)[0]
        shutil.copyfile(folder / "points.csv", folder / "old.csv")
        second = scatter(folder, panel, "--points", new, "--keep", folder / "old.csv", "--seed=1")[0]
        score = least(np.r_[first, second]) / (judge.HEXAGONAL * np.sqrt(PANEL.area / (old + new)))
        yield f"{new} among {old} have a min_distance of {score}", len(second) == new and score >= 0.65


def main() -> None:
    """Take the paths of the binary, the judge and the folder of shapes."""
    failed = []
    with tempfile.TemporaryDirectory() as folder:
        for group in (outlines, maps, kept):
            for what, holds in group(Path(folder)):
                print("ok    " if holds else "FAILED", what)
                failed += [] if holds else [f"failed: {what}"]
    sys.exit("\n".join(failed) or None)


if __name__ == "__main__":
    main()
