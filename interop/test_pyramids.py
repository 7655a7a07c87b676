"""Lamella's mags and voxels equal those of WEBKNOSSOS's Python library."""

import pytest
import webknossos as wk
from cluster_tools import get_executor

from lamella_cli import assert_same, lamella, random_voxels, write_tiff


@pytest.mark.parametrize(
    ("dtype", "channels", "category", "voxel_size"),
    [
        ("uint8", 1, "color", (11.24, 11.24, 28)),
        ("uint8", 3, "color", (8, 8, 8)),
        ("int16", 1, "color", (40, 4, 4)),
        ("uint32", 1, "color", (4, 4.1, 40)),
        ("float32", 1, "color", (10, 10, 15)),
        ("uint32", 1, "segmentation", (11.24, 11.24, 28)),
        ("uint64", 1, "segmentation", (10, 20, 40)),
    ],
)
def test_every_mag_equals_the_python_librarys(tmp_path, dtype, channels, category, voxel_size):
    # Odd sizes make the edge cut windows. Few distinct ids make many ties.
    voxels = random_voxels(dtype, (11, 21, 403, channels), distinct=5 if category == "segmentation" else 1000)
    source = write_tiff(tmp_path / "source.tif", voxels)
    size = ",".join(map(str, voxel_size))
    lamella("convert", source, tmp_path / "ours", "--voxel-size", size, "--category", category)
    ours = wk.Dataset.open(tmp_path / "ours").get_layer(category)

    dataset = wk.Dataset(tmp_path / "theirs", voxel_size=voxel_size)
    theirs = dataset.add_layer(category, category, dtype=dtype, num_channels=channels, bounding_box=ours.bounding_box)
    theirs.add_mag(1, shard_shape=64).write(voxels.T)
    with get_executor("sequential") as executor:
        theirs.downsample(shard_shape=64, executor=executor)

    assert sorted(ours.mags) == sorted(theirs.mags)
    assert len(theirs.mags) == 4
    for mag in theirs.mags:
        assert_same(ours.get_mag(mag).read(), theirs.get_mag(mag).read())
