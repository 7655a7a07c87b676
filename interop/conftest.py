import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pytest

from lamella_cli import lamella, random_voxels, write_tiff
from served import Server, serve

# Set before the library is imported, or it asks the network for its newest version.
os.environ["WEBKNOSSOS_SKIP_VERSION_CHECK"] = "True"
# CloudVolume keeps its locks and caches in the home folder otherwise.
os.environ["CLOUD_VOLUME_DIR"] = os.environ["CLOUD_FILES_DIR"] = str(Path(tempfile.gettempdir(), "lamella-cloudvolume"))


@pytest.fixture(scope="session")
def volumes() -> Path:
    """The folder of public test volumes."""
    folder = os.environ.get("LAMELLA_TEST_DATA")
    if not folder:
        pytest.skip("LAMELLA_TEST_DATA is unset, so the public test volumes are not checked")
    return Path(folder).resolve() / "volumes"


@pytest.fixture(scope="session")
def cells() -> np.ndarray:
    return random_voxels("uint64", (8, 16, 64, 1), distinct=5)


@pytest.fixture(scope="session")
def server(tmp_path_factory, cells) -> Iterator[Server]:
    """It has one dataset, `cortex`, with the layers `em` and `cells`."""
    folder = tmp_path_factory.mktemp("server")
    dataset = folder / "datasets" / "cortex"
    stack = write_tiff(folder / "em.tif", random_voxels("uint8", cells.shape))
    lamella("convert", stack, dataset, "--voxel-size", "4,4,40", "--layer", "em")
    lamella(
        "convert", write_tiff(folder / "cells.tif", cells), dataset, "--layer", "cells", "--category", "segmentation"
    )
    with serve(folder) as running:
        yield running
