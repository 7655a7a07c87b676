"""The webknossos Python package, against a running server."""

import os
import subprocess
import sys

import pytest

from lamella_cli import COMMAND, lamella, random_voxels, write_tiff

TOKEN = "the-admins-token"

# The package reads WK_URL when it is imported, so the script gets a process of its own.
SCRIPT = """
import webknossos as wk

made = wk.Annotation(name="axon", dataset_name="cortex", voxel_size=(4, 4, 40), organization_id="lamella")
tree = made.skeleton.add_tree("main branch")
tree.add_edge(tree.add_node((1, 2, 3), comment="soma"), tree.add_node((4, 5, 6)))

back = wk.Annotation.download(made.upload())
(tree,) = back.skeleton.flattened_trees()
print(back.name, back.owner_name, back.dataset_name, tree.name, len(tree.edges), sep="|")
print(sorted((tuple(node.position), node.comment) for node in tree.nodes))

api = wk.client.context._get_api_client()
print(api.annotation_info(annotation_id=back.annotation_id).typ)
(dataset,) = api.dataset_list(is_active=True, organization_id=None, name=None, folder_id=None)
print(dataset.name)
"""


@pytest.fixture
def url(tmp_path):
    stack = write_tiff(tmp_path / "stack.tif", random_voxels("uint8", (8, 16, 16, 1)))
    lamella("convert", stack, tmp_path / "datasets" / "cortex", "--voxel-size", "4,4,40", "--layer", "em")
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"} | {
        "LAMELLA_ADMIN_EMAIL": "admin@example.org",
        "LAMELLA_ADMIN_PASSWORD": "long enough",
        "LAMELLA_ADMIN_TOKEN": TOKEN,
    }
    command = ["node", COMMAND, "serve", "--data", tmp_path, "--port", "0", "--no-demo"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            announcement = server.stdout.readline()
            assert announcement.startswith("Lamella is ready at http://127.0.0.1:")
            yield announcement.split()[-1]
        finally:
            server.terminate()


def test_the_client_uploads_downloads_and_lists(url):
    environment = os.environ | {"WK_URL": url, "WK_TOKEN": TOKEN}
    result = subprocess.run(
        [sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr
    assert result.stdout.splitlines() == [
        "axon|admin|cortex|main branch|1",
        "[((1, 2, 3), 'soma'), ((4, 5, 6), None)]",
        "Explorational",
        "cortex",
    ]
