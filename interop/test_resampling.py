"""`lamella downsample` and `lamella upsample` give the mags and voxels of WEBKNOSSOS's Python library."""

import shutil

import pytest
import webknossos as wk
from cluster_tools import get_executor

from lamella_cli import assert_same, lamella, random_voxels

# An odd corner and odd sizes make both edges cut windows.
CORNER, SHAPE = (3, 1, 5), (9, 21, 70)


def twins(tmp_path, voxel_size, mag=1, dtype="uint8", distinct=1000, data_format="zarr3", shape=SHAPE):
    """Lets the library write a layer, and returns it with the path of a copy of its dataset."""
    dataset = wk.Dataset(tmp_path / "theirs", voxel_size=voxel_size)
    layer = dataset.add_layer("layer", "color", dtype=dtype, data_format=data_format)
    view = layer.add_mag(mag, shard_shape=32)
    corner = wk.Vec3Int(CORNER) * view.mag.to_vec3_int()
    voxels = random_voxels(dtype, (*shape, 1), distinct).T
    view.write(voxels, absolute_offset=corner, allow_resize=True, allow_unaligned=True)
    return layer, shutil.copytree(tmp_path / "theirs", tmp_path / "ours")


def assert_same_layer(path, theirs):
    ours = wk.Dataset.open(path).get_layer("layer")
    assert sorted(map(str, ours.mags)) == sorted(map(str, theirs.mags))
    assert len(theirs.mags) > 1
    for mag in theirs.mags:
        assert_same(ours.get_mag(mag).read(), theirs.get_mag(mag).read())


@pytest.mark.parametrize(
    ("interpolation", "dtype", "voxel_size", "mode", "data_format"),
    [
        ("median", "uint16", (4.6, 4.6, 50), "anisotropic", "wkw"),
        ("median", "int8", (4, 4, 40), "isotropic", "zarr"),
        ("mode", "uint16", (1, 1, 1), "anisotropic", "zarr3"),
        ("min", "int32", (10, 20, 40), "anisotropic", "zarr3"),
        ("min", "float32", (1, 1, 1), "constant_z", "zarr3"),
        ("max", "uint8", (40, 4, 4), "anisotropic", "zarr3"),
    ],
)
def test_downsampling(tmp_path, interpolation, dtype, voxel_size, mode, data_format):
    distinct = 4 if interpolation == "mode" else 1000
    theirs, ours = twins(tmp_path, voxel_size, dtype=dtype, distinct=distinct, data_format=data_format)
    lamella("downsample", ours, "--interpolation", interpolation, "--sampling-mode", mode, "--coarsest-mag", 8)
    with get_executor("sequential") as executor:
        options = {"sampling_mode": mode, "coarsest_mag": wk.Mag(8), "shard_shape": 32, "executor": executor}
        theirs.downsample(interpolation_mode=interpolation, **options)
    assert_same_layer(ours, theirs)


@pytest.mark.parametrize(
    ("voxel_size", "from_mag", "coarsest", "mode", "other_mags"),
    [
        ((4, 4.1, 40), "1", "32", "anisotropic", []),
        ((1, 1, 1), "4-4-2", "16", "anisotropic", []),
        ((1, 1, 1), "2-2-1", "16-16-4", "isotropic", []),
        ((1, 1, 1), "1", "8", "isotropic", ["2-2-1", "4-4-1"]),
        ((1, 1, 1), "1", "4", "constant_z", ["2-2-1", "4-4-2"]),
        ((1, 1, 1), "1-1-4", "8", "constant_z", []),
    ],
)
def test_mag_lists(tmp_path, voxel_size, from_mag, coarsest, mode, other_mags):
    dataset = wk.Dataset(tmp_path / "theirs", voxel_size=voxel_size)
    for name, mags in {"layer": [from_mag], "other": other_mags}.items():
        layer = dataset.add_layer(name, "color", bounding_box=wk.BoundingBox((0, 0, 0), (64, 64, 64)))
        for mag in mags:
            layer.add_mag(mag)
    path = shutil.copytree(tmp_path / "theirs", tmp_path / "ours")
    options = ["--coarsest-mag", coarsest, "--sampling-mode", mode, "--only-setup-mags", "--force-sampling-scheme"]
    printed = lamella("downsample", path, "--layer", "layer", *options)
    theirs = dataset.get_layer("layer")
    theirs.downsample(
        coarsest_mag=wk.Mag(coarsest), sampling_mode=mode, only_setup_mags=True, force_sampling_scheme=True
    )
    assert printed == f"layer: {', '.join(map(str, theirs.mags))}\n"


@pytest.mark.parametrize(("from_mag", "mode"), [("8-8-4", "anisotropic"), ("4-4-2", "constant_z")])
def test_upsampling(tmp_path, from_mag, mode):
    theirs, ours = twins(tmp_path, (11.24, 11.24, 28), mag=from_mag, shape=(3, 4, 5))
    lamella("upsample", ours, "--sampling-mode", mode, "--no-align")
    # Every step halves, because the library leaves holes with a larger factor.
    options = {"sampling_mode": mode, "align_with_other_layers": False, "shard_shape": 64, "buffer_shape": 64}
    with get_executor("sequential") as executor:
        theirs.upsample(wk.Mag(from_mag), executor=executor, **options)
    assert_same_layer(ours, theirs)
