"""Meshes, boxes and clouds give the command's points, from whatever holds them."""

import importlib
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import Command, closest

import bluegibbs

trimesh: Any = importlib.import_module("trimesh")
BALL = trimesh.creation.icosphere(2)


def test_every_form_of_a_mesh_gives_the_commands_points(command: Command) -> None:
    ball = BALL.copy()
    ball.vertices = ball.vertices.astype(np.float32)
    ball.export("ball.ply")
    command("scatter ball.ply --points 700 --seed 3 -o points.npy")
    like_open3d = SimpleNamespace(vertices=ball.vertices, triangles=ball.faces, vertex_colors=[])
    arrays = np.asfortranarray(ball.vertices, np.float32), ball.faces.tolist()
    for shape in [Path("ball.ply"), ball, trimesh.Scene(ball), arrays, like_open3d]:
        assert_array_equal(bluegibbs.scatter(shape, points=700, seed=3), np.load("points.npy"))


def test_faces_and_weights_give_the_points_back() -> None:
    ball = BALL.copy()
    ball.visual.vertex_colors = [200, 100, 50, 255]
    points, faces, weights, normals, colours = bluegibbs.scatter(
        ball, points=500, return_faces=True, return_normals=True, return_colors=True, output="a.ply"
    )
    assert_allclose((ball.triangles[faces] * weights[..., None]).sum(1), points, atol=1e-12)
    assert_allclose(normals, ball.face_normals[faces], atol=1e-9)
    assert np.all(colours == [200, 100, 50])
    assert_array_equal(trimesh.load("a.ply").vertices, points)


def test_weights_solids_and_boxes(command: Command) -> None:
    upper = BALL.triangles_center[:, 2] > 0.01
    assert bluegibbs.scatter(BALL, points=300, weight=upper)[:, 2].min() > -0.2
    inside = bluegibbs.scatter(BALL, min_distance=0.2, inside=True)
    assert np.linalg.norm(inside, axis=1).max() < 1
    assert closest(inside) >= 0.2
    command("sample --size 3x2x1 --points 200 --classes 2 -o box.npy")
    assert_array_equal(bluegibbs.sample((3, 2, 1), points=200, classes=2), np.load("box.npy"))


def test_thinning_keeps_whole_rows(command: Command) -> None:
    cloud = np.random.default_rng(0).random((4000, 5)).astype(np.float32)
    np.save("cloud.npy", cloud)
    command("thin cloud.npy --points 100 -o kept.npy")
    rows, index = bluegibbs.thin(cloud, points=100, return_index=True)
    assert rows.dtype == np.float32
    for same in [
        cloud[index],
        np.load("kept.npy"),
        bluegibbs.thin("cloud.npy", points=100),
        bluegibbs.thin(cloud, points=100, output="kept.csv"),
    ]:
        assert_array_equal(same, rows)
    assert_array_equal(bluegibbs.thin(trimesh.PointCloud(cloud[:, :3]), points=100), rows[:, :3])
    assert closest(bluegibbs.thin(cloud[:, :2], min_distance=0.1)) >= 0.1


def test_mistakes_are_named() -> None:
    with pytest.raises(ValueError, match="out of range"):
        bluegibbs.scatter((BALL.vertices, BALL.faces - 1), points=5)
    with pytest.raises(ValueError, match="7 values"):
        bluegibbs.scatter(BALL, points=5, weight=np.ones(7))
    with pytest.raises(FileNotFoundError):
        bluegibbs.scatter("missing.obj", points=5)
    with pytest.raises(ValueError, match="quality is for a rectangle"):
        bluegibbs.sample((1, 1, 1), points=5, quality="gibbs")
    with pytest.raises(ValueError, match="not a finite place"):
        bluegibbs.thin([[0, np.nan]], points=1)
