import { taskableOperation } from "@lamella/flows";
import { openStore, writeShard } from "@lamella/formats/node";
import { type Box, bytesOf, divide, floor, multiply, subtract, transformMesh, translation } from "@lamella/geometry";
import { arrayAt, type MagAddress } from "../mag-array";
import { meshChunk } from "./chunks";
import { encodeSegment, type Fragment, type MeshGrid, simplify } from "./levels";
import { type Regrouping, readShard, writePart } from "./regroup";
import { scanBuckets } from "./segment-index";

export const meshPart = taskableOperation(
  async (plan: Regrouping, part: number, address: MagAddress, chunk: Box, grid: MeshGrid): Promise<void> => {
    const { origin, meshes } = await meshChunk(arrayAt(address), chunk);
    const cell = floor(divide(chunk.topLeft, grid.chunkShape));
    const toCell = translation(subtract(origin, subtract(multiply(cell, grid.chunkShape), [0.5, 0.5, 0.5])));
    const fragments = new Map<bigint, Fragment>();
    for (const [id, mesh] of meshes) {
      fragments.set(id, { cell, mesh: transformMesh(await simplify(mesh, grid, 0), toCell) });
    }
    await writePart(plan, part, fragments);
  },
  { operationName: "lamella.meshChunk" },
);

/** Returns the number of segments. */
export const meshShard = taskableOperation(
  async (plan: Regrouping, shard: number, folder: string, grid: MeshGrid): Promise<number> => {
    const entries = [];
    for (const [id, chunks] of await readShard<Fragment>(plan, shard)) {
      entries.push(await encodeSegment(id, chunks, grid));
    }
    await writeShard(openStore(folder), plan.sharding, entries);
    return entries.length;
  },
  { operationName: "lamella.meshShard" },
);

export const indexPart = taskableOperation(
  async (plan: Regrouping, part: number, address: MagAddress, box: Box): Promise<void> =>
    writePart(plan, part, await scanBuckets(arrayAt(address), box)),
  { operationName: "lamella.indexSegments" },
);

export const indexShard = taskableOperation(
  async (plan: Regrouping, shard: number, folder: string): Promise<void> => {
    const found = [...(await readShard<number[]>(plan, shard))];
    const entries = found.map(([id, parts]) => ({ id, bytes: bytesOf(Int32Array.from(parts.flat())) }));
    await writeShard(openStore(folder), plan.sharding, entries);
  },
  { operationName: "lamella.indexShard" },
);
