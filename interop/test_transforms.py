"""`lamella/geometry` against SciPy."""

import json
import subprocess
from pathlib import Path

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.transform import Rotation

VOXEL_SIZE = np.array([10, 10, 40])
SCRIPT = """
import { readFileSync } from "node:fs";
import { fitLandmarks, thinPlateSpline } from "lamella/geometry";
const { model, points, ...landmarks } = JSON.parse(readFileSync(0, "utf8"));
const transform = model ? fitLandmarks(model, landmarks) : thinPlateSpline(landmarks);
const there = points.map((point) => transform.apply(point));
console.log(JSON.stringify([there, there.map((point) => transform.inverse.apply(point))]));
"""

random = np.random.default_rng(1)
SOURCE = random.uniform(0, 1000, (100, 3)) * [1, 1, 0.25]
TARGET = SOURCE + random.normal(0, 8, SOURCE.shape) * [1, 1, 0.25]
POINTS = random.uniform(-100, 1100, (500, 3)) * [1, 1, 0.25]


def there_and_back(target: np.ndarray, model: str | None = None) -> np.ndarray:
    arrays = {"source": SOURCE, "target": target, "points": POINTS, "voxelSize": VOXEL_SIZE}
    request = json.dumps({"model": model} | {name: array.tolist() for name, array in arrays.items()})
    command = ["node", "--input-type=module", "-e", SCRIPT]
    answer = subprocess.check_output(command, input=request, text=True, cwd=Path(__file__).parent)
    return np.array(json.loads(answer))


def test_the_spline_is_scipys_and_its_inverse_is_true() -> None:
    spline = RBFInterpolator(SOURCE * VOXEL_SIZE, TARGET, kernel="thin_plate_spline", degree=1)
    there, back = there_and_back(TARGET)
    np.testing.assert_allclose(there, spline(POINTS * VOXEL_SIZE), atol=1e-6, rtol=0)
    np.testing.assert_allclose(back, POINTS, atol=1e-4, rtol=0)


def test_a_rigid_fit_is_scipys() -> None:
    source = SOURCE * VOXEL_SIZE
    target = Rotation.from_euler("xyz", [100, -40, 170], degrees=True).apply(TARGET * VOXEL_SIZE) + 500
    rotation, _ = Rotation.align_vectors(target - target.mean(0), source - source.mean(0))
    expected = rotation.apply(POINTS * VOXEL_SIZE - source.mean(0)) + target.mean(0)
    np.testing.assert_allclose(
        there_and_back(target / VOXEL_SIZE, "rigid")[0] * VOXEL_SIZE, expected, atol=1e-5, rtol=0
    )


def test_an_affine_fit_is_the_least_squares_one() -> None:
    matrix, *_ = np.linalg.lstsq(np.c_[SOURCE, np.ones(len(SOURCE))], TARGET)
    expected = np.c_[POINTS, np.ones(len(POINTS))] @ matrix
    np.testing.assert_allclose(there_and_back(TARGET, "affine")[0], expected, atol=1e-6, rtol=0)
