"""cloud-volume reads the meshes that Lamella precomputes."""

from pathlib import Path

import numpy as np
import pytest
import webknossos as wk
from cloudvolume import CloudVolume, Mesh

from lamella_cli import lamella, write_tiff

BALL = 2**60 + 3
CENTER = np.array([5117.0, 303.0, 2565.0])
RADIUS = 250
VOXEL_SIZE = np.array([10, 10, 40])


def convert_ball(folder: Path, *options: str) -> Path:
    """A ball across two faces of the mesh flow's chunks, which here are 512 x 512 x 64 voxels."""
    z, y, x = np.ogrid[:74, :60, :544]
    offsets = [(index + 0.5) * VOXEL_SIZE[axis] - CENTER[axis] for axis, index in enumerate((x, y, z))]
    labels = (sum(offset**2 for offset in offsets) < RADIUS**2) * np.uint64(BALL)
    labels[:3, :4, :5] = 7
    source = write_tiff(folder / "labels.tif", labels[..., np.newaxis])
    layer = ["--layer", "cells", "--category", "segmentation", "--voxel-size", "10,10,40"]
    lamella("convert", source, folder / "ball", *layer, *options)
    return folder / "ball"


@pytest.fixture(scope="module")
def ball(tmp_path_factory: pytest.TempPathFactory) -> Path:
    dataset = convert_ball(tmp_path_factory.mktemp("meshes"), "--format", "precomputed")
    assert lamella("mesh", dataset, "--layer", "cells") == "cells: 2 meshes from mag 1\n"
    return dataset


def assert_is_the_ball(mesh: Mesh) -> None:
    corners = (mesh.vertices.astype(float) - CENTER)[mesh.faces]
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(4 / 3 * np.pi * RADIUS**3, rel=0.03)
    assert np.abs(np.linalg.norm(corners, axis=-1) - RADIUS).max() < 25


def test_cloud_volume_reads_every_level(ball: Path) -> None:
    meshes = CloudVolume(f"file://{ball}/cells", progress=False).mesh
    manifest = meshes.get_manifest(BALL)
    assert manifest.num_lods >= 3
    assert list(manifest.num_fragments_per_lod[:2]) == [4, 1]
    levels = [meshes.get(BALL, lod=lod)[BALL] for lod in range(manifest.num_lods)]
    assert_is_the_ball(levels[0])
    counts = [len(level.faces) for level in levels]
    assert counts == sorted(set(counts), reverse=True)
    for level in levels:
        assert np.abs(np.linalg.norm(level.vertices - CENTER, axis=-1) - RADIUS).max() < 25

    corner = meshes.get(7)[7].vertices
    np.testing.assert_allclose([corner.min(axis=0), corner.max(axis=0)], [[0, 0, 0], [50, 40, 120]], atol=0.1)


def test_cloud_volume_reads_an_obj_file(ball: Path, tmp_path: Path) -> None:
    lamella("mesh", ball, "--layer", "cells", "--segment", BALL, "-o", tmp_path / "ball.obj")
    assert_is_the_ball(Mesh.from_obj((tmp_path / "ball.obj").read_text()))


def test_numpy_reads_a_ply_file(ball: Path, tmp_path: Path) -> None:
    lamella("mesh", ball, "--layer", "cells", "--segment", BALL, "-o", tmp_path / "ball.ply")
    header, body = (tmp_path / "ball.ply").read_bytes().split(b"end_header\n", 1)
    vertex_count, face_count = [int(line.split()[2]) for line in header.splitlines() if line.startswith(b"element")]
    faces = np.frombuffer(body[12 * vertex_count :], [("count", "u1"), ("vertices", "<i4", 3)])
    assert list(faces["count"]) == [3] * face_count
    assert_is_the_ball(Mesh(np.frombuffer(body, "<f4", 3 * vertex_count).reshape(-1, 3), faces["vertices"]))


def test_webknossos_still_opens_a_meshed_dataset(tmp_path: Path) -> None:
    dataset = convert_ball(tmp_path, "--no-downsample")
    lamella("mesh", dataset)
    assert wk.Dataset.open(dataset).get_layer("cells").get_finest_mag().read()[0, 0, 0, 0] == 7
