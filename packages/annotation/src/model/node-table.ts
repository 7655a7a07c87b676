import type { Vec3 } from "@lamella/geometry";
import { NONE, Slots, withRoom } from "./slots";
import type { AdditionalCoordinates, SkeletonNode } from "./values";

/** Rotation (three), viewport, mag, bit depth, interpolation and time. */
const DETAILS = 8;

/** A skeleton's nodes as columns, indexed by slot. A column is replaced when it grows: do not keep one. */
export class NodeTable {
  /** `NONE` in a free slot. */
  ids = new Float64Array(0);
  treeIds = new Float64Array(0);
  /** x, y and z for each slot. */
  positions = new Float64Array(0);
  radii = new Float64Array(0);
  #details = new Float64Array(0);
  readonly #additionalCoordinates = new Map<number, AdditionalCoordinates>();
  readonly #slotsById = new Map<number, number>();
  readonly #slots = new Slots();

  get count(): number {
    return this.#slots.count;
  }

  /** Every slot in use is below this number. */
  get slotCount(): number {
    return this.#slots.end;
  }

  slotOf(id: number): number | undefined {
    return this.#slotsById.get(id);
  }

  allIds(): IterableIterator<number> {
    return this.#slotsById.keys();
  }

  positionAt(slot: number): Vec3 {
    return [this.positions[3 * slot], this.positions[3 * slot + 1], this.positions[3 * slot + 2]];
  }

  additionalCoordinatesAt(slot: number): AdditionalCoordinates | undefined {
    return this.#additionalCoordinates.get(slot);
  }

  read(slot: number): SkeletonNode {
    const details = this.#details;
    const at = slot * DETAILS;
    return {
      id: this.ids[slot],
      position: this.positionAt(slot),
      radius: this.radii[slot],
      rotation: [details[at], details[at + 1], details[at + 2]],
      viewport: details[at + 3],
      mag: details[at + 4],
      bitDepth: details[at + 5],
      interpolation: details[at + 6] === 1,
      time: details[at + 7],
      additionalCoordinates: this.#additionalCoordinates.get(slot) ?? [],
    };
  }

  write(slot: number, node: SkeletonNode): void {
    this.positions.set(node.position, 3 * slot);
    this.radii[slot] = node.radius;
    const { rotation, viewport, mag, bitDepth, interpolation, time } = node;
    const details = [rotation[0], rotation[1], rotation[2], viewport, mag, bitDepth, Number(interpolation), time];
    this.#details.set(details, slot * DETAILS);
    if (node.additionalCoordinates.length > 0) this.#additionalCoordinates.set(slot, node.additionalCoordinates);
    else this.#additionalCoordinates.delete(slot);
  }

  insert(node: SkeletonNode, treeId: number): number {
    const slot = this.#slots.take();
    const rows = this.#slots.end;
    this.ids = withRoom(this.ids, rows);
    this.treeIds = withRoom(this.treeIds, rows);
    this.positions = withRoom(this.positions, 3 * rows);
    this.radii = withRoom(this.radii, rows);
    this.#details = withRoom(this.#details, DETAILS * rows);
    this.ids[slot] = node.id;
    this.treeIds[slot] = treeId;
    this.#slotsById.set(node.id, slot);
    this.write(slot, node);
    return slot;
  }

  remove(slot: number): void {
    this.#slotsById.delete(this.ids[slot]);
    this.#additionalCoordinates.delete(slot);
    this.ids[slot] = NONE;
    this.#slots.release(slot);
  }
}
