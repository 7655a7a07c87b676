"""The library changes arrays that other tools wrote, and those tools still read them."""

import subprocess
from pathlib import Path

import numcodecs
import pytest
import webknossos as wk
import zarr

from lamella_cli import assert_same, random_voxels

PAINT = """
import { Dataset } from "lamella/dataset";
const mag = (await Dataset.open(process.argv[1])).getLayer("theirs").getMag(1);
await mag.write(new Uint16Array(40 * 20 * 3).fill(7), { topLeft: [10, 15, 31], size: [40, 20, 3] });
"""


@pytest.mark.parametrize("kind", ["raw wkw", "lz4hc wkw", "blosc zarr"])
def test_a_write_keeps_the_other_voxels(tmp_path, kind):
    voxels = random_voxels("uint16", (1, 70, 40, 35), distinct=3)
    box = wk.BoundingBox((0, 0, 0), (70, 40, 35))
    dataset = wk.Dataset(tmp_path / "dataset", voxel_size=(1, 1, 1))
    layer = dataset.add_layer("theirs", "color", dtype="uint16", bounding_box=box, data_format=kind.split()[1])
    if kind == "blosc zarr":
        layer.add_mag(1)
        options = {"chunks": (1, 32, 32, 32), "compressors": numcodecs.Blosc("zstd"), "zarr_format": 2}
        zarr.create_array(tmp_path / "dataset/theirs/1", data=voxels, overwrite=True, **options)
    else:
        layer.add_mag(1, compress=kind != "raw wkw", shard_shape=(64, 64, 64)).write(voxels)

    command = ["node", "--input-type=module", "--eval", PAINT, tmp_path / "dataset"]
    subprocess.run(command, cwd=Path(__file__).parent.parent, check=True)
    voxels[:, 10:50, 15:35, 31:34] = 7
    assert_same(wk.Dataset.open(tmp_path / "dataset").get_layer("theirs").get_mag(1).read(), voxels)
