"""Public volumes read back with the hashes that independent readers found."""

import hashlib
import json

import pytest
import webknossos as wk

from lamella_cli import cutout, lamella

IMAGES = ["em-vnc-labels", "tiff-lzw", "tiff-multipage", "tiff-rgb", "tiff-ome", "tiff-16bit"]


@pytest.fixture(scope="module")
def cases(volumes):
    return {case["name"]: case for case in json.loads((volumes / "expected.json").read_text())}


def sha256(voxels):
    return hashlib.sha256(voxels.tobytes()).hexdigest()


@pytest.mark.parametrize("name", [*IMAGES, "zarr3-sharded-rgb", "zarr3-4d"])
def test_a_volume_reads_exactly(tmp_path, volumes, cases, name):
    case = cases[name]
    positions = [f"--at={axis}={position}" for axis, position in case.get("at", {}).items()]
    assert sha256(cutout(volumes / case["path"], tmp_path, *positions)) == case["sha256"]


def test_real_em_converts_with_its_segmentation(tmp_path, volumes, cases):
    dataset = tmp_path / "vnc"
    for category, case in {"color": cases["em-vnc-raw"], "segmentation": cases["em-vnc-instances"]}.items():
        lamella("convert", volumes / case["path"], dataset, "--voxel-size", "4.6,4.6,50", "--category", category)
        assert sha256(cutout(dataset, tmp_path, "--layer", category)) == case["sha256"]
        assert sha256(wk.Dataset.open(dataset).get_layer(category).get_mag(1).read().T) == case["sha256"]
    segmentation = wk.Dataset.open(dataset).get_layer("segmentation")
    assert segmentation.largest_segment_id == cases["em-vnc-instances"]["largestSegmentId"]
