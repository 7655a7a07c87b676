import type { MeshManifest } from "@lamella/contracts";
import {
  type Affine,
  chainAffines,
  joinMeshes,
  type MeshFormat,
  meshFile,
  scaling,
  transformMesh,
  type Vec3,
} from "@lamella/geometry";
import type { MeshPiece } from "@lamella/viewer";
import type { DecoderModule } from "draco3d";
import { zipSync } from "fflate";
import { decodeDraco, decodeRaw } from "./decode";
import { meshPiece, pieceOf } from "./pieces";

let loading: Promise<DecoderModule> | undefined;

async function loadDraco(): Promise<DecoderModule> {
  const path = new URL("draco3d/draco_decoder.wasm", import.meta.url);
  const [{ default: create }, response] = await Promise.all([
    import("draco3d/draco_decoder_nodejs.js"),
    fetch(new URL(path.href, self.origin)),
  ]);
  return create({ wasmBinary: await response.arrayBuffer() });
}

async function decodeFragment(
  encoding: MeshManifest["encoding"],
  bytes: Uint8Array,
  toLayer: Affine,
): Promise<MeshPiece | undefined> {
  if (encoding === "draco") {
    loading ??= loadDraco().catch(() => {
      loading = undefined;
      throw new Error("The decoder for precomputed meshes did not load");
    });
  }
  const mesh = loading && encoding === "draco" ? decodeDraco(await loading, bytes) : decodeRaw(bytes);
  return mesh.indices.length > 0 ? pieceOf(mesh, toLayer) : undefined;
}

function fileOf(pieces: readonly MeshPiece[], format: MeshFormat, voxelSize: Vec3, unit: string): Blob {
  const placed = pieces.map((piece) => transformMesh(piece, chainAffines(piece.toLayer, scaling(voxelSize))));
  return new Blob(meshFile(format, joinMeshes(placed), unit));
}

async function zipOf(files: readonly (readonly [name: string, content: Blob])[]): Promise<Blob> {
  const entries = files.map(async ([name, content]) => [name, new Uint8Array(await content.arrayBuffer())] as const);
  return new Blob([zipSync(Object.fromEntries(await Promise.all(entries)), { level: 1 }) as Uint8Array<ArrayBuffer>]);
}

/** What the worker does. It keeps nothing between jobs. */
export const JOBS = { meshPiece, decodeFragment, fileOf, zipOf };
