"""One step of the dataset benchmark, on TensorStore or webknossos. Prints its measurement as JSON."""

import json
import os
import sys
import tempfile
import time
import zlib
from pathlib import Path

import numpy as np
import tensorstore as ts
import tifffile

CORES = 2
os.environ["WEBKNOSSOS_SKIP_VERSION_CHECK"] = "True"


def open_array(folder: Path, **spec: object) -> ts.TensorStore:
    context = {"data_copy_concurrency": {"limit": CORES}}
    kvstore = {"driver": "file", "path": str(folder)}
    return ts.open({"driver": "zarr3", "kvstore": kvstore, "context": context, **spec}).result()


def metadata_of(path: Path) -> dict:
    return json.loads((path / "layer/1/zarr.json").read_text())


def fill(path: Path, volume: dict) -> dict:
    """Tiles em-vnc. Each repeat along z is shifted, so that no chunk holds the same voxels twice."""
    source = Path(os.environ["LAMELLA_TEST_DATA"]) / "volumes/em-vnc"
    is_image = volume["category"] == "color"
    stack = tifffile.imread(sorted(source.glob("raw/*.tif")) if is_image else source / "instances.tif")
    width, height, depth = volume["size"]
    array = open_array(path / "layer/1")
    for front in range(0, depth, 32):
        planes = []
        for z in range(front, front + 32):
            repeat, index = divmod(z, len(stack))
            plane = np.roll(stack[index], (repeat * 211, repeat * 357), axis=(0, 1))
            plane = plane if is_image else np.where(plane > 0, plane + repeat * 1000, 0)
            planes.append(np.tile(plane, (height // 1024, width // 1024)))
        array[0, :width, :height, front : front + 32] = np.stack(planes).T
    return {}


def tensorstore_read(path: Path, volume: dict) -> dict:
    width, height, depth = volume["size"]
    start = time.perf_counter()
    voxels = open_array(path / "layer/1")[0, :width, :height, :depth].read(order="F").result()
    return {"seconds": time.perf_counter() - start, "checksum": zlib.crc32(voxels.T)}


def tensorstore_pyramid(path: Path, volume: dict) -> dict:
    width, height, depth = volume["size"]
    method = "median" if volume["category"] == "color" else "mode"
    start = time.perf_counter()
    source, finer = open_array(path / "layer/1")[:, :width, :height, :depth], [1, 1, 1]
    for mag in volume["mags"]:
        view = ts.downsample(source, [1, *(a // b for a, b in zip(mag, finer, strict=True))], method)
        metadata = {**metadata_of(path), "shape": list(view.shape)}
        source, finer = open_array(path / "layer" / "-".join(map(str, mag)), metadata=metadata, create=True), mag
        source.write(view).result()
    return {"seconds": time.perf_counter() - start}


def webknossos_pyramid(path: Path, volume: dict) -> dict:
    import webknossos as wk
    from cluster_tools import get_executor
    from webknossos.dataset.layer.view._array import Zarr3Config

    codecs = Zarr3Config(codecs=tuple(metadata_of(path)["codecs"][0]["configuration"]["codecs"]))
    options = {"compress": codecs, "shard_shape": volume["shardShape"]}
    with get_executor("multiprocessing", max_workers=CORES) as executor, tempfile.TemporaryDirectory() as scratch:
        # Its processes start, import and compile before the clock does.
        small = wk.Dataset(Path(scratch) / "small", voxel_size=volume["voxelSize"])
        layer = small.add_layer("layer", volume["category"], dtype=volume["dtype"])
        layer.add_mag(1).write(np.ones((64, 64, 32), volume["dtype"]), allow_resize=True)
        layer.downsample(coarsest_mag=wk.Mag(32), executor=executor, **options)
        start = time.perf_counter()
        wk.Dataset.open(path).get_layer("layer").downsample(executor=executor, **options)
        return {"seconds": time.perf_counter() - start}


def checksum(path: Path, volume: dict) -> dict:
    """Of all coarser mags."""
    crc = 0
    for mag in volume["mags"]:
        width, height, depth = (extent // factor for extent, factor in zip(volume["size"], mag, strict=True))
        array = open_array(path / "layer" / "-".join(map(str, mag)))
        crc = zlib.crc32(array[0, :width, :height, :depth].read(order="F").result().T, crc)
    return {"checksum": crc}


STEPS = {step.__name__: step for step in (fill, tensorstore_read, tensorstore_pyramid, webknossos_pyramid, checksum)}

if __name__ == "__main__":
    print(json.dumps(STEPS[sys.argv[1]](Path(sys.argv[2]), json.loads(sys.argv[3]))))
