"""The webknossos Python package, against a running server."""

import os
import subprocess
import sys

from served import TOKEN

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
print(*(dataset.name for dataset in api.dataset_list(is_active=True, organization_id=None, name=None, folder_id=None)))
"""


def test_the_client_uploads_downloads_and_lists(server):
    environment = os.environ | {"WK_URL": server.url, "WK_TOKEN": TOKEN}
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
