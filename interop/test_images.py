"""Lamella reads the images that tifffile and Pillow write, and they and NiBabel read its cutouts."""

import nibabel
import numpy as np
import pytest
import tifffile
from PIL import Image

from lamella_cli import assert_same, cutout, info, lamella, random_voxels, write_tiff


@pytest.mark.parametrize(
    ("dtype", "channels", "options"),
    [
        ("uint64", 1, {"bigtiff": True, "compression": "zlib", "tile": (16, 32)}),
        ("int16", 1, {"byteorder": ">", "compression": "zlib", "predictor": True, "rowsperstrip": 7}),
        ("uint16", 3, {"compression": "zlib", "predictor": True, "tile": (16, 16)}),
        ("float64", 2, {"byteorder": ">", "rowsperstrip": 3}),
        ("int8", 1, {"tile": (32, 16)}),
    ],
)
def test_tiffs_of_tifffile(tmp_path, dtype, channels, options):
    voxels = random_voxels(dtype, (5, 37, 45, channels))
    source = write_tiff(tmp_path / "source.tif", voxels, **options)
    assert_same(cutout(source, tmp_path), voxels)
    assert_same(cutout(source, tmp_path, "--box", "17,8,1,20,25,3"), voxels[1:4, 8:33, 17:37])


@pytest.mark.parametrize(
    ("axes", "options"),
    [
        ("ZCYX", {"photometric": "rgb", "planarconfig": "separate"}),
        ("ZCYX", {"imagej": True}),
        ("ZCYX", {"imagej": True, "truncate": True}),
        ("ZCYX", {"ome": True, "photometric": "minisblack"}),
        ("CZYX", {"ome": True, "photometric": "minisblack"}),
    ],
)
def test_channels_that_are_stored_apart(tmp_path, axes, options):
    voxels = random_voxels("uint16", (5, 20, 30, 3))
    stored = voxels.transpose(["ZYXC".index(axis) for axis in axes])
    tifffile.imwrite(tmp_path / "source.tif", stored, metadata={"axes": axes}, **options)
    assert_same(cutout(tmp_path / "source.tif", tmp_path), voxels)


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True, "resolution": (4, 2), "metadata": {"axes": "ZYX", "unit": "micron", "spacing": 1.5}},
        {"ome": True, "metadata": {"axes": "ZYX", "PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5, "PhysicalSizeZ": 1.5}},
    ],
)
def test_the_voxel_size_comes_from_the_file(tmp_path, options):
    lamella("convert", write_tiff(tmp_path / "a.tif", random_voxels("uint8", (5, 8, 8, 1)), **options), tmp_path / "b")
    described = info(tmp_path / "b")
    assert (described["voxelSize"], described["unit"]) == ([0.25, 0.5, 1.5], "micrometer")


@pytest.mark.parametrize(
    ("name", "dtype", "channels", "options"),
    [
        ("a.png", "uint16", 1, {}),
        ("a.png", "uint8", 2, {}),
        ("a.png", "uint8", 4, {}),
        ("a.png", "uint8", 1, {"transparency": 3}),
        ("a.tif", "uint16", 1, {"compression": "tiff_lzw", "tiffinfo": {317: 2}}),
        ("a.tif", "float32", 1, {"compression": "tiff_adobe_deflate", "tiffinfo": {317: 3}}),
        ("a.tif", "uint8", 3, {"compression": "packbits"}),
        ("a.tif", "uint8", 1, {"compression": "zstd"}),
    ],
)
def test_images_of_pillow(tmp_path, name, dtype, channels, options):
    voxels = random_voxels(dtype, (1, 150, 131, channels), distinct=20)
    Image.fromarray(voxels.squeeze()).save(tmp_path / name, **options)
    assert_same(cutout(tmp_path / name, tmp_path), voxels)


def test_masks_and_jpeg_in_tiff(tmp_path):
    mask = random_voxels("uint8", (21, 13)) > 127
    Image.fromarray(mask).save(tmp_path / "mask.tif")
    assert_same(cutout(tmp_path / "mask.tif", tmp_path).squeeze(), mask.astype("uint8"))
    Image.fromarray(random_voxels("uint8", (32, 48))).save(tmp_path / "jpeg.tif", compression="jpeg")
    decoded = np.asarray(Image.open(tmp_path / "jpeg.tif"), dtype=int)
    assert np.abs(cutout(tmp_path / "jpeg.tif", tmp_path).squeeze() - decoded).max() <= 1


def test_a_palette_gives_colours_to_an_image_and_indices_to_a_segmentation(tmp_path):
    indices = random_voxels("uint8", (20, 30)) % 11
    image = Image.fromarray(indices)
    image.putpalette(random_voxels("uint8", (33,)).tobytes())
    image.save(tmp_path / "labels.png")
    assert_same(cutout(tmp_path / "labels.png", tmp_path)[0], np.asarray(image.convert("RGB")))
    lamella("convert", tmp_path / "labels.png", tmp_path / "dataset", "--category", "segmentation")
    assert_same(cutout(tmp_path / "dataset", tmp_path).squeeze(), indices)


@pytest.mark.parametrize(("dtype", "channels"), [("uint8", 3), ("uint16", 1), ("uint64", 1), ("float32", 2)])
def test_cutouts_are_read_by_others(tmp_path, dtype, channels):
    voxels = random_voxels(dtype, (35, 11, 13, channels))
    dataset = tmp_path / "dataset"
    lamella("convert", write_tiff(tmp_path / "source.tif", voxels), dataset, "--voxel-size", "4,5,40", "--unit", "um")

    lamella("cutout", dataset, "-o", tmp_path / "out.tif")
    assert_same(tifffile.imread(tmp_path / "out.tif"), voxels.squeeze())

    lamella("cutout", dataset, "-o", tmp_path / "out.nii.gz", "--box", "1,0,2,12,11,33")
    nifti = nibabel.load(tmp_path / "out.nii.gz")
    assert_same(np.asanyarray(nifti.dataobj), voxels[2:, :, 1:].transpose(2, 1, 0, 3).squeeze())
    np.testing.assert_allclose(nifti.affine @ [0, 1, 0, 1], [0.004, 0.005, 0.08, 1], rtol=1e-6)

    if dtype in ("uint8", "uint16"):
        lamella("cutout", dataset, "-o", tmp_path / "out.png", "--box", "0,0,33,13,11,1")
        assert_same(np.asarray(Image.open(tmp_path / "out.png")), voxels[33].squeeze())
