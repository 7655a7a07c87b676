"""Other tools read the Zarr that Lamella writes, and Lamella reads theirs."""

import json

import pytest
import tensorstore
import webknossos as wk
import zarr

from lamella_cli import assert_same, cutout, info, lamella, random_voxels, write_tiff


@pytest.mark.parametrize(
    ("dtype", "channels", "category"),
    [
        ("uint8", 1, "color"),
        ("uint8", 3, "color"),
        ("uint16", 2, "color"),
        ("int16", 1, "color"),
        ("float32", 1, "color"),
        ("uint32", 1, "segmentation"),
        ("uint64", 1, "segmentation"),
    ],
)
def test_three_libraries_read_a_converted_layer(tmp_path, dtype, channels, category):
    voxels = random_voxels(dtype, (35, 40, 1030, channels))
    voxels[:32, :32, 32:64] = 0  # A chunk that is not stored.
    dataset = tmp_path / "dataset"
    source = write_tiff(tmp_path / "source.tif", voxels)
    lamella("convert", source, dataset, "--voxel-size", "4,4,40", "--category", category)
    expected = voxels.T
    box = (slice(None), slice(1030), slice(40), slice(35))

    group = zarr.open_group(dataset, mode="r")[category]
    assert_same(group["1"][box], expected)
    [multiscale] = group.attrs["ome"]["multiscales"]
    assert [axis["name"] for axis in multiscale["axes"]] == list(group["1"].metadata.dimension_names)
    scales = {level["path"]: level["coordinateTransformations"][0]["scale"] for level in multiscale["datasets"]}
    assert set(scales) == set(group.array_keys())
    assert scales["16-16-2"] == [1, 64, 64, 80]

    spec = {"driver": "zarr3", "kvstore": {"driver": "file", "path": str(dataset / category / "1")}}
    assert_same(tensorstore.open(spec).result()[box].read().result(), expected)

    layer = wk.Dataset.open(dataset).get_layer(category)
    assert_same(layer.get_mag(1).read(), expected)
    if category == "segmentation":
        assert layer.largest_segment_id == voxels.max()


def test_a_dataset_of_the_python_library_is_read_and_extended(tmp_path):
    voxels = random_voxels("uint16", (35, 40, 70, 1))
    dataset = wk.Dataset(tmp_path / "dataset", voxel_size=(11.24, 11.24, 28))
    box = wk.BoundingBox((50, 3, 60), (70, 40, 35))
    layer = dataset.add_layer("theirs", "color", dtype="uint16", bounding_box=box)
    layer.add_mag(1, shard_shape=(64, 64, 64)).write(voxels.T, absolute_offset=box.topleft)
    assert_same(cutout(tmp_path / "dataset", tmp_path), voxels)

    lamella("convert", write_tiff(tmp_path / "source.tif", voxels), tmp_path / "dataset", "--layer", "ours")
    for layer in wk.Dataset.open(tmp_path / "dataset").layers.values():
        assert_same(layer.get_mag(1).read(), voxels.T)


@pytest.mark.parametrize(
    "options",
    [
        {"compressors": zarr.codecs.GzipCodec(), "serializer": zarr.codecs.BytesCodec(endian="big")},
        {"compressors": None, "chunk_key_encoding": {"name": "v2", "separator": "."}},
        {"shards": {"shape": (1, 20, 18, 14), "index_location": "start"}},
        {"shards": (1, 20, 18, 14), "filters": [zarr.codecs.TransposeCodec(order=(2, 0, 3, 1))]},
    ],
)
def test_arrays_of_zarr_python_are_read(tmp_path, options):
    voxels = random_voxels("int32", (15, 20, 33, 2))
    voxels[:, :, :20] = 7
    shape = voxels.T.shape
    array = zarr.create_array(tmp_path / "a/1", shape=shape, dtype="i4", chunks=(1, 10, 9, 7), fill_value=7, **options)
    array[:] = voxels.T
    box = {"topLeft": [0, 0, 0], "width": 33, "height": 20, "depth": 15}
    layer = {"name": "a", "category": "color", "boundingBox": box, "elementClass": "int64", "numChannels": 2}
    properties = {"scale": [1, 1, 1], "dataLayers": [{**layer, "dataFormat": "zarr3", "mags": [{"mag": [1, 1, 1]}]}]}
    (tmp_path / "datasource-properties.json").write_text(json.dumps(properties))
    assert info(tmp_path)["layers"][0]["dtype"] == "int32"
    assert_same(cutout(tmp_path, tmp_path), voxels)
