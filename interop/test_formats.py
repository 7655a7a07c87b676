"""Zarr 2, WKW, N5 and precomputed: other tools read what Lamella writes, and Lamella reads what they write."""

import numcodecs
import numpy as np
import pytest
import tensorstore
import tifffile
import webknossos as wk
import zarr
from cloudvolume import CloudVolume

from lamella_cli import assert_same, cutout, info, lamella, random_voxels, write_tiff

WRITTEN = [("uint8", 3, "color"), ("uint64", 1, "segmentation")]


def open_tensorstore(driver, path, **spec):
    return tensorstore.open({"driver": driver, "kvstore": {"driver": "file", "path": str(path)}, **spec}).result()


def converted(tmp_path, data_format, dtype, channels, category):
    """The dataset, and its voxels indexed c, x, y, z."""
    voxels = random_voxels(dtype, (66, 70, 260, channels), distinct=300)
    voxels[:64, :64, 64:128] = 0  # A chunk that is not stored.
    voxels[:8, :8, :8] = 5
    source = write_tiff(tmp_path / "source.tif", voxels)
    options = ["--voxel-size", "4,4,40", "--category", category, "--format", data_format, "--jobs", 1]
    lamella("convert", source, tmp_path / "dataset", *options)
    return tmp_path / "dataset", voxels.T


def compressible(dtype, shape):
    voxels = random_voxels(dtype, shape, distinct=7)
    voxels[:, 5:] = voxels[:, :1]
    return voxels


@pytest.mark.parametrize(("dtype", "channels", "category"), WRITTEN)
def test_three_libraries_read_our_zarr2(tmp_path, dtype, channels, category):
    dataset, expected = converted(tmp_path, "zarr2", dtype, channels, category)
    box = tuple(slice(extent) for extent in expected.shape)
    group = zarr.open_group(dataset, mode="r")[category]
    assert_same(group["1"][box], expected)
    assert {level["path"] for level in group.attrs["multiscales"][0]["datasets"]} == set(group.array_keys())
    assert_same(open_tensorstore("zarr", dataset / category / "1")[box].read().result(), expected)
    assert_same(wk.Dataset.open(dataset).get_layer(category).get_mag(1).read(), expected)


@pytest.mark.parametrize(("dtype", "channels", "category"), WRITTEN)
def test_webknossos_reads_our_wkw(tmp_path, dtype, channels, category):
    dataset, expected = converted(tmp_path, "wkw", dtype, channels, category)
    layer = wk.Dataset.open(dataset).get_layer(category)
    assert_same(layer.get_mag(1).read(), expected)
    assert_same(layer.get_mag("4-4-1").read(), cutout(dataset, tmp_path, "--mag", "4-4-1").T)


@pytest.mark.parametrize(("dtype", "channels", "category"), WRITTEN)
def test_three_libraries_read_our_precomputed(tmp_path, dtype, channels, category):
    dataset, expected = converted(tmp_path, "precomputed", dtype, channels, category)
    channel_last = np.moveaxis(expected, 0, -1)
    volume = CloudVolume(f"file://{dataset / category}", fill_missing=True, progress=False)
    assert_same(np.asarray(volume[:, :, :]), channel_last)
    assert [scale["resolution"] for scale in volume.scales] == [[4, 4, 40], [8, 8, 40], [16, 16, 40]]
    assert_same(open_tensorstore("neuroglancer_precomputed", dataset / category).read().result(), channel_last)
    assert_same(wk.Dataset.open(dataset).get_layer(category).get_mag(1).read(), expected)


@pytest.mark.parametrize(("data_format", "compress"), [("wkw", True), ("wkw", False), ("zarr", True)])
def test_we_read_what_webknossos_writes(tmp_path, data_format, compress):
    voxels = compressible("int16", (35, 40, 70, 1))
    box = wk.BoundingBox((50, 3, 60), (70, 40, 35))
    dataset = wk.Dataset(tmp_path / "dataset", voxel_size=(1, 1, 1))
    layer = dataset.add_layer("theirs", "color", dtype="int16", bounding_box=box, data_format=data_format)
    shards = {"shard_shape": (128, 128, 128)} if data_format == "wkw" else {}
    layer.add_mag(1, compress=compress, **shards).write(voxels.T, absolute_offset=box.topleft)
    assert_same(cutout(tmp_path / "dataset", tmp_path), voxels)


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("<u2", {"compressors": numcodecs.Blosc("blosclz", shuffle=1, blocksize=20000)}),
        ("<u4", {"compressors": numcodecs.Blosc("lz4hc", shuffle=2), "order": "F"}),
        (">f8", {"compressors": numcodecs.Blosc("zlib", shuffle=2, blocksize=4100)}),
        ("<i8", {"compressors": numcodecs.LZ4(), "filters": [numcodecs.Delta("<i8")]}),
        (">i2", {"compressors": numcodecs.Zlib(), "filters": [numcodecs.Shuffle(2)]}),
        ("|u1", {"compressors": numcodecs.BZ2()}),
        ("<u2", {"compressors": numcodecs.LZMA()}),
    ],
)
def test_we_read_zarr2_with_any_codec(tmp_path, dtype, options):
    voxels = compressible(np.dtype(dtype).name, (15, 70, 90, 1))
    array = zarr.create_array(
        tmp_path / "a", shape=(15, 70, 90), dtype=dtype, chunks=(9, 64, 72), zarr_format=2, **options
    )
    array[:] = voxels[..., 0]
    assert_same(cutout(tmp_path / "a", tmp_path), voxels)


@pytest.mark.parametrize(
    "compression",
    [
        {"type": "gzip", "useZlib": True},
        {"type": "zstd"},
        {"type": "blosc", "cname": "snappy", "clevel": 5, "shuffle": 1},
    ],
)
def test_we_read_n5(tmp_path, compression):
    voxels = compressible("float32", (15, 20, 33, 2))
    metadata = {"dimensions": [2, 33, 20, 15], "blockSize": [1, 16, 16, 8], "dataType": "float32", "axes": list("cxyz")}
    array = open_tensorstore("n5", tmp_path / "a", metadata={**metadata, "compression": compression}, create=True)
    array.write(voxels.T).result()
    assert_same(cutout(tmp_path / "a", tmp_path), voxels)


SHARDING = {
    "@type": "neuroglancer_uint64_sharded_v1",
    "hash": "murmurhash3_x86_128",
    "preshift_bits": 1,
    "minishard_bits": 2,
    "shard_bits": 5,
    "minishard_index_encoding": "gzip",
    "data_encoding": "gzip",
}


@pytest.mark.parametrize(
    ("dtype", "channels", "scale"),
    [
        ("uint16", 1, {"encoding": "raw", "sharding": SHARDING}),
        ("uint64", 2, {"encoding": "compressed_segmentation", "compressed_segmentation_block_size": [5, 8, 3]}),
        ("uint16", 1, {"encoding": "png", "png_level": 1}),
        ("uint8", 2, {"encoding": "png", "png_level": 1}),
    ],
)
def test_we_read_precomputed_of_tensorstore(tmp_path, dtype, channels, scale):
    voxels = random_voxels(dtype, (15, 20, 70, channels))
    bounds = {"size": [70, 20, 15], "voxel_offset": [3, 50, 7], "chunk_size": [16, 8, 8], "resolution": [4, 4, 40]}
    volume = {"type": "image", "data_type": dtype, "num_channels": channels}
    spec = {"multiscale_metadata": volume, "scale_metadata": {**bounds, **scale}, "create": True}
    open_tensorstore("neuroglancer_precomputed", tmp_path / "a", **spec).write(voxels.transpose(2, 1, 0, 3)).result()
    assert_same(cutout(tmp_path / "a", tmp_path), voxels)


@pytest.mark.parametrize(("encoding", "compress"), [("compressed_segmentation", "gzip"), ("raw", "br")])
def test_we_read_precomputed_of_cloudvolume(tmp_path, encoding, compress):
    voxels = random_voxels("uint32", (15, 20, 70, 1))
    description = CloudVolume.create_new_info(
        1, "segmentation", "uint32", encoding, [4, 4, 40], [3, 50, 7], [70, 20, 15], chunk_size=[32, 16, 8]
    )
    volume = CloudVolume(f"file://{tmp_path / 'a'}", info=description, compress=compress, progress=False)
    volume.commit_info()
    volume[:, :, :] = voxels.transpose(2, 1, 0, 3)
    assert_same(cutout(tmp_path / "a", tmp_path), voxels)


@pytest.mark.parametrize(("axes", "options"), [("TZCYX", {"imagej": True}), ("CZTYX", {"ome": True})])
def test_a_time_series_keeps_its_axis(tmp_path, axes, options):
    series = random_voxels("uint16", (3, 4, 20, 30, 2))
    stored = series.transpose(["TZYXC".index(axis) for axis in axes])
    tifffile.imwrite(tmp_path / "series.tif", stored, metadata={"axes": axes}, photometric="minisblack", **options)
    lamella("convert", tmp_path / "series.tif", tmp_path / "dataset", "--jobs", 1)
    assert info(tmp_path / "dataset")["layers"][0]["additionalAxes"] == [{"name": "t", "bounds": [0, 3]}]
    assert_same(
        wk.Dataset.open(tmp_path / "dataset").get_layer("color").get_mag(1).read(), series.transpose(4, 0, 3, 2, 1)
    )
