import type { BucketBits } from "@lamella/annotation";
import {
  type Box,
  BUCKET_EDGE,
  boxInMag,
  equal,
  intersectBoxes,
  isEmptyBox,
  type Mag,
  magName,
  type Vec3,
} from "@lamella/geometry";
import type { BucketAddress, MeshPiece } from "@lamella/viewer";
import { boundsOfBits, cellsIn, grown, type Occupied, piecesReading, readByPiece } from "./piece-grid";
import { BUCKETS_PER_LOAD, readBits, type SegmentContext, type ShowPieces } from "./segment-voxels";

const MAX_BUCKETS = 32_768;
const MAX_TRIANGLES = 16_000_000;
/** The pieces are brought up to date after this many loads of buckets, all of which run at once. */
const LOADS_PER_ROUND = 3;

/** Where to look for a segment, in voxels of mag 1. */
export interface Whereabouts {
  readonly boxes: readonly Box[];
  /** If not, the segment is followed from there into the buckets that it touches. */
  readonly isComplete: boolean;
}

/** The buckets of `mag` that the boxes touch, each once. */
export const bucketsOf = (boxes: readonly Box[], mag: Mag): Map<string, Vec3> =>
  new Map(boxes.flatMap((box) => cellsIn(boxInMag(box, mag), BUCKET_EDGE)).map((cell) => [`${cell}`, cell]));

/** A segment's surface at one mag. What has not been read counts as background, so it is closed at every stage. */
export class AdHocMesh {
  readonly #occupied = new Map<string, Occupied>();
  readonly #pieces = new Map<string, MeshPiece>();
  /** Buckets that have been read or are waiting. */
  readonly #seen: Set<string>;
  readonly #waiting: Map<string, Vec3>;
  readonly #outdated = new Map<string, Vec3>();
  readonly #layerBox: Box;
  readonly #follows: boolean;

  constructor(
    private readonly context: SegmentContext,
    readonly mag: Mag,
    { boxes, isComplete }: Whereabouts,
  ) {
    this.#layerBox = boxInMag(context.source.boundingBox, mag);
    this.#waiting = bucketsOf(boxes, mag);
    this.#seen = new Set(this.#waiting.keys());
    this.#follows = !isComplete;
  }

  get pieces(): MeshPiece[] {
    return [...this.#pieces.values()];
  }

  /** Reads what is still unread and what has `changed`, and makes again only the pieces that differ. */
  async update(changed: readonly BucketAddress[], show: ShowPieces): Promise<void> {
    for (const { mag, position } of changed) if (equal(mag, this.mag)) this.#await(position);
    while (this.#waiting.size > 0) {
      this.#checkLimits();
      await Promise.all(Array.from({ length: LOADS_PER_ROUND }, () => this.#readSome()));
      if (this.#outdated.size === 0) continue;
      const cells = [...this.#outdated.values()];
      this.#outdated.clear();
      await Promise.all(cells.map((cell) => this.#make(cell)));
      this.context.signal.throwIfAborted();
      show(this.pieces);
    }
  }

  #await(position: Vec3): void {
    this.#seen.add(`${position}`);
    this.#waiting.set(`${position}`, position);
  }

  #checkLimits(): void {
    const triangles = this.pieces.reduce((sum, { indices }) => sum + indices.length / 3, 0);
    if (triangles <= MAX_TRIANGLES && this.#occupied.size <= MAX_BUCKETS) return;
    throw new Error(`The segment is too large at mag ${magName(this.mag)}. Choose a coarser one`);
  }

  async #readSome(): Promise<void> {
    const positions: Vec3[] = [];
    for (const [key, position] of this.#waiting) {
      this.#waiting.delete(key);
      if (positions.push(position) === BUCKETS_PER_LOAD) break;
    }
    const found = await readBits(this.context, this.mag, positions);
    for (const [index, bits] of found.entries()) this.#take(positions[index], bits);
  }

  #take(position: Vec3, bits: BucketBits): void {
    const boundsOf = (set: BucketBits): Box => intersectBoxes(boundsOfBits(set, position), this.#layerBox);
    const before = this.#occupied.get(`${position}`)?.bits;
    const difference = boundsOf(before ? bits.map((row, index) => row ^ before[index]) : bits);
    if (isEmptyBox(difference)) return;
    for (const cell of piecesReading(difference)) this.#outdated.set(`${cell}`, cell);
    const bounds = boundsOf(bits);
    if (isEmptyBox(bounds)) return void this.#occupied.delete(`${position}`);
    this.#occupied.set(`${position}`, { bits, bounds });
    const touched = this.#follows ? cellsIn(intersectBoxes(grown(bounds, 1), this.#layerBox), BUCKET_EDGE) : [];
    for (const neighbour of touched) if (!this.#seen.has(`${neighbour}`)) this.#await(neighbour);
  }

  async #make(cell: Vec3): Promise<void> {
    const read = readByPiece(cell);
    const buckets = cellsIn(read, BUCKET_EDGE)
      .flatMap((position) => this.#occupied.get(`${position}`) ?? [])
      .filter(({ bounds }) => !isEmptyBox(intersectBoxes(bounds, read)));
    const { run, stretch } = this.context;
    const piece = buckets.length > 0 ? await run("meshPiece", cell, buckets, this.mag, stretch) : undefined;
    if (piece) this.#pieces.set(`${cell}`, piece);
    else this.#pieces.delete(`${cell}`);
  }
}
