"""Annotation ZIPs, as the webknossos package reads and writes them."""

import base64
import os
import uuid
from pathlib import Path

import numpy as np
import pytest
import webknossos as wk

from lamella_cli import assert_same

DATA = os.environ.get("LAMELLA_TEST_DATA")
# Without the data, one test stands for all, and says why it is skipped.
ZIPS = sorted(Path(DATA, "annotations").rglob("*.zip")) if DATA else [Path("all")]
LARGE_ID = 2**63 + 5


def download(server, annotation_id: str, volume_format: str, folder: Path) -> wk.Annotation:
    path = folder / f"{uuid.uuid4().hex}.zip"
    path.write_bytes(
        server.request(f"/api/v14/annotations/{annotation_id}/download?volumeDataZipFormat={volume_format}")
    )
    return wk.Annotation.load(path)


def finest_mag(annotation: wk.Annotation, name: str, folder: Path) -> wk.MagView:
    dataset = wk.Dataset(folder / uuid.uuid4().hex, voxel_size=(1, 1, 1))
    return annotation.export_volume_layer_to_dataset(dataset, "labels", volume_layer_name=name).get_finest_mag()


def labelled_buckets(annotation: wk.Annotation, name: str, folder: Path) -> dict:
    """By corner, the finest buckets that have a label."""
    if not annotation.get_volume_layer(name)._has_volume_data():
        return {}
    mag = finest_mag(annotation, name, folder)
    buckets = {tuple(box.topleft): mag.read(absolute_bounding_box=box) for box in mag.get_bounding_boxes_on_disk()}
    return {corner: (voxels.dtype, voxels.tobytes()) for corner, voxels in buckets.items() if voxels.any()}


@pytest.mark.parametrize("path", ZIPS, ids=lambda path: path.stem)
def test_a_public_zip_comes_back_with_its_voxels_and_segments(server, volumes, path, tmp_path):
    original = wk.Annotation.load(path)
    annotation_id = server.upload(path.name, path.read_bytes())
    names = list(original.get_volume_layer_names())
    expected = {name: labelled_buckets(original, name, tmp_path) for name in names}
    for volume_format in ["wkw", "zarr3"]:
        back = download(server, annotation_id, volume_format, tmp_path)
        assert list(back.get_volume_layer_names()) == names
        for name in names:
            assert back.get_volume_layer_segments(name) == original.get_volume_layer_segments(name)
            assert labelled_buckets(back, name, tmp_path) == expected[name]


def test_a_layer_that_the_package_has_painted_is_imported(server, tmp_path):
    made = wk.Annotation(name="painted", dataset_name="cortex", voxel_size=(4, 4, 40))
    voxels = np.random.default_rng(1).integers(0, 9, (1, 40, 9, 5), dtype="uint16")
    with made.add_volume_layer("cells", dtype=np.uint16).edit() as layer:
        layer.add_mag(1).write(voxels, absolute_offset=(3, 4, 1), allow_resize=True)
    made.save(tmp_path / "made.zip")
    back = download(server, server.upload("made.zip", (tmp_path / "made.zip").read_bytes()), "wkw", tmp_path)
    assert_same(finest_mag(back, "cells", tmp_path).read(absolute_offset=(3, 4, 1), size=(40, 9, 5)), voxels)


@pytest.mark.parametrize("volume_format", ["wkw", "zarr3"])
def test_an_export_over_a_fallback_layer_holds_what_is_seen(server, cells, volume_format, tmp_path):
    annotation_id = server.upload("empty.nml", b"<things><parameters/></things>")

    def update(version: int, *actions: tuple[str, dict]) -> None:
        group = {
            "version": version,
            "transactionId": f"t{version}",
            "transactionGroupCount": 1,
            "transactionGroupIndex": 0,
        }
        sent = [{"name": name, "value": value} for name, value in actions]
        server.json(f"/tracings/annotation/{annotation_id}/update", [group | {"actions": sent}])

    update(1, ("addLayerToAnnotation", {"layerParameters": {"typ": "Volume", "autoFallbackLayer": True}}))
    added = server.json(f"/tracings/annotation/{annotation_id}/updateActionLog")[0]["value"][0]["value"]
    layer = {"actionTracingId": added["tracingId"]}
    bucket = {"position": [0, 0, 0], "mag": [1, 1, 1], "cubeSize": 32}
    painted = base64.b64encode(np.full(32**3, LARGE_ID, "uint64").tobytes()).decode()
    erased = cells[0, 0, 40, 0]
    update(
        2,
        ("updateBucket", layer | bucket | {"base64Data": painted}),
        ("deleteSegmentData", layer | {"id": str(erased)}),
    )

    expected = np.where(cells == erased, 0, cells)
    expected[:, :, :32] = LARGE_ID
    mag = finest_mag(download(server, annotation_id, volume_format, tmp_path), "cells", tmp_path)
    assert_same(mag.read(absolute_offset=(0, 0, 0), size=(64, 16, 8)).T, expected)
    route = f"/tracings/volume/{added['tracingId']}/data?annotationId={annotation_id}"
    second = server.request(route, b'[{"position": [32, 0, 0], "mag": [1, 1, 1], "cubeSize": 32}]')
    assert_same(np.frombuffer(second, "uint64").reshape(32, 32, 32, 1)[:8, :16], expected[:, :, 32:])
