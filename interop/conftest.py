import os
import tempfile
from pathlib import Path

import pytest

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
