"""Lamella reads what NiBabel, pydicom and Pillow write."""

import imagecodecs
import nibabel
import numpy as np
import pydicom
import pytest
from PIL import Image
from pydicom import uid
from pydicom.encaps import encapsulate

from lamella_cli import assert_same, cutout, info, random_voxels


@pytest.mark.parametrize(
    ("kind", "name", "dtype", "order"),
    [
        (nibabel.Nifti1Image, "a.nii", "uint64", ">"),
        (nibabel.Nifti1Image, "a.nii.gz", "float32", "<"),
        (nibabel.Nifti2Image, "a.nii.gz", "int8", ">"),
        (nibabel.Nifti2Image, "a.nii", "float64", "<"),
        (nibabel.MGHImage, "a.mgz", "int32", None),
        (nibabel.MGHImage, "a.mgh", "uint16", None),
    ],
)
def test_volumes_of_nibabel(tmp_path, kind, name, dtype, order):
    voxels = random_voxels(dtype, (9, 70, 130, 3))
    header = kind.header_class(endianness=order) if order else None
    image = kind(voxels.transpose(2, 1, 0, 3), np.diag([0.5, 0.75, 2.2, 1]), header)
    image.set_data_dtype(dtype)
    nibabel.save(image, tmp_path / name)
    assert_same(cutout(tmp_path / name, tmp_path), voxels)
    assert_same(cutout(tmp_path / name, tmp_path, "--box", "17,8,1,20,25,3"), voxels[1:4, 8:33, 17:37])
    assert info(tmp_path / name)["voxelSize"] == [0.5, 0.75, 2.2]


@pytest.mark.parametrize(
    ("syntax", "dtype", "channels"),
    [
        (uid.ImplicitVRLittleEndian, "int16", 1),
        (uid.ExplicitVRLittleEndian, "uint8", 3),
        (uid.DeflatedExplicitVRLittleEndian, "uint16", 1),
        (uid.RLELossless, "int16", 1),
        (uid.RLELossless, "uint8", 3),
        (uid.JPEGLosslessSV1, "uint16", 1),
    ],
)
def test_frames_of_pydicom(tmp_path, syntax, dtype, channels):
    voxels = random_voxels(dtype, (3, 20, 30, channels))
    frames = voxels if channels > 1 else voxels[..., 0]
    file = pydicom.Dataset()
    file.SOPClassUID, file.SOPInstanceUID = uid.MRImageStorage, "1.2.3"
    file.set_pixel_data(frames, "RGB" if channels > 1 else "MONOCHROME2", 8 * voxels.itemsize)
    if syntax == uid.RLELossless:
        file.compress(syntax)
    elif syntax == uid.JPEGLosslessSV1:
        packed = [imagecodecs.jpeg8_encode(frame, lossless=True, predictor=1, bitspersample=16) for frame in frames]
        file.PixelData = encapsulate(packed)
        file["PixelData"].VR = "OB"
    file.file_meta.TransferSyntaxUID = syntax
    file.save_as(tmp_path / "IM0001", enforce_file_format=True)
    assert_same(cutout(tmp_path / "IM0001", tmp_path), voxels)


@pytest.mark.parametrize("channels", [1, 3])
def test_a_stack_of_jpegs(tmp_path, channels):
    stack = tmp_path / "stack"
    stack.mkdir()
    for z, plane in enumerate(random_voxels("uint8", (3, 40, 50, channels))):
        Image.fromarray(plane.squeeze()).save(stack / f"{z}.JPG", subsampling=0)
    expected = np.stack([np.atleast_3d(Image.open(stack / f"{z}.JPG")) for z in range(3)])
    # Decoders may round differently.
    np.testing.assert_allclose(cutout(stack, tmp_path).astype(int), expected, atol=2)
