import type { TriangleMesh } from "@lamella/geometry";
import type { Decoder, DecoderModule, Mesh, Status } from "draco3d";

/** What the published types leave out. */
interface FullDecoder extends Decoder {
  SkipAttributeTransform(type: number): void;
  DecodeArrayToMesh(bytes: Int8Array, length: number, mesh: Mesh): Status;
}

/** The stored integers, as Neuroglancer reads them, also where a file says how to turn them into floats. */
export function decodeDraco(draco: DecoderModule, bytes: Uint8Array): TriangleMesh {
  const [decoder, mesh] = [new draco.Decoder() as FullDecoder, new draco.Mesh()];
  let pointer = 0;
  try {
    decoder.SkipAttributeTransform(draco.POSITION);
    const status = decoder.DecodeArrayToMesh(
      new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length),
      bytes.length,
      mesh,
    );
    if (!status.ok()) throw new Error(`A piece of the mesh is damaged: ${status.error_msg()}`);
    const attributeId = decoder.GetAttributeId(mesh, draco.POSITION);
    if (attributeId < 0) throw new Error("A piece of the mesh has no positions");
    const [values, corners] = [3 * mesh.num_points(), 3 * mesh.num_faces()];
    pointer = draco._malloc(4 * Math.max(values, corners));
    const attribute = decoder.GetAttribute(mesh, attributeId);
    decoder.GetAttributeDataArrayForAllPoints(mesh, attribute, draco.DT_FLOAT32, 4 * values, pointer);
    const positions = draco.HEAPF32.slice(pointer / 4, pointer / 4 + values);
    decoder.GetTrianglesUInt32Array(mesh, 4 * corners, pointer);
    return { positions, indices: new Uint32Array(draco.HEAPF32.buffer, pointer, corners).slice() };
  } finally {
    draco._free(pointer);
    for (const object of [mesh, decoder]) draco.destroy(object);
  }
}

/** A fragment of Neuroglancer's single-resolution format. */
export function decodeRaw(bytes: Uint8Array): TriangleMesh {
  const count = bytes.length >= 4 ? new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true) : 0;
  const split = 4 + 12 * count;
  const damaged = new Error("A piece of the mesh is damaged");
  if (split > bytes.length || (bytes.length - split) % 12 !== 0) throw damaged;
  const indices = new Uint32Array(new Uint8Array(bytes.subarray(split)).buffer);
  if (indices.some((index) => index >= count)) throw damaged;
  return { positions: new Float32Array(new Uint8Array(bytes.subarray(4, split)).buffer), indices };
}
