import type { TriangleMesh } from "@lamella/geometry";
import type { EncoderModule } from "draco3d";

let loading: Promise<EncoderModule> | undefined;

/** The positions must be whole numbers from 0 on, and are stored exactly. */
export async function encodeDraco({ positions, indices }: TriangleMesh): Promise<Uint8Array> {
  if (indices.length === 0) return new Uint8Array();
  loading ??= import("draco3d").then((draco) => draco.default.createEncoderModule());
  const draco = await loading;
  const [encoder, builder] = [new draco.Encoder(), new draco.MeshBuilder()];
  const [mesh, output] = [new draco.Mesh(), new draco.DracoInt8Array()];
  try {
    builder.AddFacesToMesh(mesh, indices.length / 3, indices);
    builder.AddUInt32Attribute(mesh, draco.POSITION, positions.length / 3, 3, Uint32Array.from(positions));
    const length = encoder.EncodeMeshToDracoBuffer(mesh, output);
    if (length <= 0) throw new Error(`Draco could not encode a mesh of ${indices.length / 3} triangles`);
    const bytes = new Uint8Array(length);
    for (let i = 0; i < length; i++) bytes[i] = output.GetValue(i);
    return bytes;
  } finally {
    for (const object of [output, mesh, builder, encoder]) draco.destroy(object);
  }
}
