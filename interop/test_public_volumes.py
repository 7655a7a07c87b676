"""Public volumes read back with the hashes that independent readers found."""

import hashlib
import json
import os
from pathlib import Path

import pytest
import webknossos as wk

from lamella_cli import cutout, lamella

DATA = os.environ.get("LAMELLA_TEST_DATA")
# Without the data, one test stands for all, and says why it is skipped.
NAMES = [case["name"] for case in json.loads(Path(DATA, "volumes/expected.json").read_text())] if DATA else ["all"]


@pytest.fixture(scope="module")
def cases(volumes):
    return {case["name"]: case for case in json.loads((volumes / "expected.json").read_text())}


def sha256(voxels):
    return hashlib.sha256(voxels.tobytes()).hexdigest()


@pytest.mark.parametrize("name", NAMES)
def test_a_volume_reads_exactly(tmp_path, volumes, cases, name):
    case = cases[name]
    options = [f"--at={axis}={position}" for axis, position in case.get("at", {}).items()]
    if "layer" in case:
        options += ["--layer", case["layer"]]
    parts = [(case, [])]
    if region := case.get("region"):
        parts = [(region, ["--box", ",".join(map(str, region["topLeft"] + region["size"]))])]
    if coarser := case.get("coarser"):
        parts.append((coarser, ["--mag", "-".join(map(str, coarser["mag"]))]))
    for expected, selection in parts:
        voxels = cutout(volumes / case["path"], tmp_path, *options, *selection)
        assert (voxels.dtype.name, voxels.shape) == (case["dtype"], (*expected["size"][::-1], case["channels"]))
        if "sha256" in expected:
            assert sha256(voxels) == expected["sha256"]
        else:  # JPEG decoders differ slightly.
            assert voxels.sum() == pytest.approx(expected["sum"], rel=1e-3)


def test_real_em_converts_with_its_segmentation(tmp_path, volumes, cases):
    dataset = tmp_path / "vnc"
    for category, case in {"color": cases["em-vnc-raw"], "segmentation": cases["em-vnc-instances"]}.items():
        lamella("convert", volumes / case["path"], dataset, "--voxel-size", "4.6,4.6,50", "--category", category)
        assert sha256(cutout(dataset, tmp_path, "--layer", category)) == case["sha256"]
        assert sha256(wk.Dataset.open(dataset).get_layer(category).get_mag(1).read().T) == case["sha256"]
    segmentation = wk.Dataset.open(dataset).get_layer("segmentation")
    assert segmentation.largest_segment_id == cases["em-vnc-instances"]["largestSegmentId"]
