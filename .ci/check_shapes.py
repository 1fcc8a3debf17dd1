"""Checks `scatter`, `thin` and boxes against a folder of meshes, and by the independent judge.

Usage: check_shapes.py BLUEGIBBS JUDGE MESHES
"""

import csv
import importlib
import json
import resource
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

BINARY, JUDGE, MESHES = (Path(path).resolve() for path in sys.argv[1:])
sys.dont_write_bytecode = True
sys.path.insert(0, str(JUDGE.parent))
judge: Any = importlib.import_module(JUDGE.stem)
trimesh: Any = importlib.import_module("trimesh")

# The least min_distance and mean_distance, and the most blur_error.
SMOOTH, CREASED, THINNED = (0.70, 0.87, 0.001), (0.70, 0.84, 0.004), (0.70, 0.85, 0.02)
SCORED = {
    "spot.obj": SMOOTH,
    "woody.obj": SMOOTH,
    "fandisk.obj": CREASED,
    "featuretype.STL": CREASED,
}
MEMORY_CAP = 1 << 30


def attempt(folder: Path, line: str, *paths: Path) -> subprocess.CompletedProcess[str]:
    """Run the command under a cap on its memory."""
    return subprocess.run(
        [BINARY, *line.split(), *paths, "--json"],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=120,
        env={"RAYON_NUM_THREADS": "2", "MALLOC_ARENA_MAX": "2"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP)),
        check=False,
    )


def run(folder: Path, line: str, *paths: Path) -> Any:
    """Return the summary of a run that must succeed."""
    done = attempt(folder, line, *paths)
    assert done.returncode == 0, (line, paths, done.stderr)
    return json.loads(done.stdout)


def check_file(folder: Path, name: str, kind: str, count: str, area: str, diagonal: str) -> None:
    """Check one row of expected.tsv."""
    path = MESHES / name
    if kind == "empty":
        for command in ["scatter", "thin"][: 1 + name.endswith(".ply")]:
            done = attempt(folder, f"{command} --points 9 -o a.ply", path)
            assert done.returncode == 1 and "is empty" in done.stderr, (name, done.stderr)
        return
    if kind == "cloud":
        assert run(folder, f"thin --points {count} -o a.ply", path)["input_points"] == int(count)
        assert run(folder, "thin --points 3 -o b.ply", path)["points"] == 3
    else:
        summary = run(folder, "scatter --points 2000 -o a.ply", path)
        assert summary["faces"] == int(count), (name, summary)
        assert abs(summary["area"] / float(area) - 1) < 1e-3, (name, summary)
    points = trimesh.load(folder / "a.ply", process=False).vertices
    assert len(points) == (int(count) if kind == "cloud" else 2000), name
    share = np.linalg.norm(np.ptp(points, axis=0)) / float(diagonal)
    assert (0.9999 if kind == "cloud" else 0.9) < share < 1.0001, (name, share)


def check_scores(name: str, scores: dict[str, float], bounds: tuple[float, float, float]) -> None:
    """Print the judge's scores, and hold them to their bounds."""
    print(name, *(f"{key} {value:.4g}" for key, value in scores.items()))
    assert scores["min_distance"] >= bounds[0] and scores["mean_distance"] >= bounds[1], name
    assert scores.get("blur_error", scores.get("low_power", 1)) <= bounds[2], name
    assert scores.get("off_surface", 0) < 1e-3, name


def check_quality(folder: Path) -> None:
    """Score each kind of shape, and compare `analyze` with the judge."""
    for name, bounds in SCORED.items():
        run(folder, "scatter --points 5000 -o a.npy", MESHES / name)
        mesh = trimesh.load(MESHES / name, force="mesh")
        scores = judge.score_surface(mesh, np.load(folder / "a.npy"))
        check_scores(name, scores, bounds)
        own = run(folder, "analyze a.npy --mesh", MESHES / name)
        assert abs(own["mean_distance"] - scores["mean_distance"]) < 1e-4, own
        assert 0.6 < own["blur_error"] / scores["blur_error"] < 1.4, own

    spot = trimesh.load(MESHES / "spot.obj", force="mesh")
    np.save(folder / "scan.npy", trimesh.sample.sample_surface(spot, 250_000, seed=0)[0])
    run(folder, "thin scan.npy --points 5000 -o a.npy")
    check_scores("thinned", judge.score_surface(spot, np.load(folder / "a.npy")), THINNED)
    run(folder, "sample --size 1x1x1 --boundary periodic --points 5000 -o a.npy")
    check_scores("box", judge.score_volume(np.load(folder / "a.npy")), (0.70, 0.85, 0.002))
    run(folder, "scatter --inside --points 1000 -o a.npy", MESHES / "spot.obj")
    assert spot.contains(np.load(folder / "a.npy")).all()


def check_damage(folder: Path) -> None:
    """Check that files which are cut short, or promise too much, are refused."""
    names = ["Duck.glb", "teapot.stl", "sphere.ply", "ballA.off"]
    files = {name: (MESHES / name).read_bytes()[:20_000] for name in names}
    files["huge.stl"] = bytes(80) + struct.pack("<I", 2**32 - 1) + bytes(50)
    for name, file in files.items():
        (folder / name).write_bytes(file)
        done = attempt(folder, f"scatter {name} --points 9 -o none.ply")
        assert done.returncode == 1 and "cut short" in done.stderr, (name, done.stderr)
    assert not (folder / "none.ply").exists()


with tempfile.TemporaryDirectory() as scratch, open(MESHES / "expected.tsv") as table:
    for row in list(csv.reader(table, delimiter="\t"))[1:]:
        check_file(Path(scratch), *row)
    check_damage(Path(scratch))
    check_quality(Path(scratch))
