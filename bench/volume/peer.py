"""peer.py FILE DTYPE WIDTH HEIGHT DEPTH: meshes every label with zmesh, without simplification or normals."""

import json
import sys
import time

import numpy as np
import zmesh


def measure(labels: np.ndarray) -> dict:
    start = time.process_time()
    mesher = zmesh.Mesher((1, 1, 1))
    mesher.mesh(labels)
    meshes = [mesher.get(label, normals=False, reduction_factor=0) for label in mesher.ids()]
    seconds = time.process_time() - start
    return {"seconds": seconds, "segments": len(meshes), "triangles": sum(len(mesh.faces) for mesh in meshes)}


def main(path: str, dtype: str, *size: str) -> None:
    labels = np.fromfile(path, dtype).reshape([int(extent) for extent in size], order="F")
    # The faster of the two memory orders counts.
    results = [measure(labels), measure(np.ascontiguousarray(labels))]
    print(json.dumps(min(results, key=lambda result: result["seconds"])))


if __name__ == "__main__":
    main(*sys.argv[1:])
