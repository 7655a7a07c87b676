"""Runs the built command. Arrays here are indexed z, y, x, c."""

import json
import subprocess
from pathlib import Path

import numpy as np
import tifffile

COMMAND = Path(__file__).parent.parent / "bin" / "lamella.js"


def lamella(*args: object) -> str:
    result = subprocess.run(["node", COMMAND, *map(str, args)], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


def info(path: Path) -> dict:
    return json.loads(lamella("info", path, "--json"))


def cutout(path: Path, scratch: Path, *options: object) -> np.ndarray:
    lamella("cutout", path, "-o", scratch / "cutout.npy", *options)
    voxels = np.load(scratch / "cutout.npy")
    return voxels if voxels.ndim == 4 else voxels[..., np.newaxis]


def random_voxels(dtype: str, shape: tuple[int, ...], distinct: int = 1000) -> np.ndarray:
    """Draws on `distinct` values from the type's whole range."""
    random = np.random.default_rng(1)
    if dtype.startswith("float"):
        values = random.normal(size=distinct).astype(dtype)
    else:
        values = random.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, distinct, dtype=dtype, endpoint=True)
    return random.choice(values, shape)


def write_tiff(path: Path, voxels: np.ndarray, **options: object) -> Path:
    channels = voxels.shape[-1]
    photometric = "rgb" if channels == 3 else "minisblack"
    planar = {"planarconfig": "contig"} if channels > 1 else {}
    tifffile.imwrite(path, voxels if channels > 1 else voxels[..., 0], photometric=photometric, **planar, **options)
    return path


def assert_same(actual: np.ndarray, expected: np.ndarray) -> None:
    np.testing.assert_array_equal(actual, expected, strict=True)
