"""Times `scatter` beside trimesh, and beside Open3D if it is installed."""

import importlib
import importlib.util
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial import KDTree

import bluegibbs

POINTS = 30_000

trimesh: Any = importlib.import_module("trimesh")
mesh = trimesh.creation.icosphere(6)
samplers: dict[str, Callable[[], Any]] = {
    "bluegibbs": lambda: bluegibbs.scatter(mesh, points=POINTS, threads=1),
    "trimesh": lambda: trimesh.sample.sample_surface_even(mesh, POINTS)[0],
}
if importlib.util.find_spec("open3d"):
    open3d: Any = importlib.import_module("open3d")
    same = open3d.geometry.TriangleMesh(
        open3d.utility.Vector3dVector(np.array(mesh.vertices)),
        open3d.utility.Vector3iVector(np.array(mesh.faces)),
    )
    samplers["Open3D"] = lambda: np.array(same.sample_points_poisson_disk(POINTS).points)

print(f"{POINTS} points on a sphere of {len(mesh.faces)} faces")
for name, sampler in samplers.items():
    start = time.process_time()
    points = sampler()
    rate = len(points) / (time.process_time() - start)
    hexagonal = np.sqrt(2 / np.sqrt(3) * mesh.area / len(points))
    mean = np.mean(KDTree(points).query(points, k=[2])[0]) / hexagonal
    print(f"{name:10} {rate:9.0f} a CPU second; {len(points)} points; mean_distance {mean:.2f}")
