import { refuse } from "./errors";
import { GroupForest } from "./group-forest";
import { largestIdOf, type Segment, type VolumeHeader } from "./volume-values";

/** A new object whenever a field of its header changes; `segments` and `groups` stay the same ones. */
export interface VolumeLayer extends Readonly<VolumeHeader> {
  /** The segment list, by id in decimal digits. A segment need not be listed to have voxels. */
  readonly segments: ReadonlyMap<string, Segment>;
  readonly groups: GroupForest;
}

interface OwnLayer extends VolumeLayer {
  readonly segments: Map<string, Segment>;
}

export const headerOf = ({ segments: _, groups: __, ...header }: VolumeLayer): VolumeHeader => header;

export function requireFittingId({ name, dtype }: VolumeHeader, id: bigint): void {
  const largest = largestIdOf(dtype);
  if (id > largest) refuse(`The id ${id} is too large for the layer “${name}”: ${dtype} ends at ${largest}`);
}

/** An annotation's volume layers and their segment lists. Their voxels are in its `buckets`. */
export class VolumeLayers {
  /** Rises whenever a layer or a segment changes. */
  revision = 0;
  readonly #layers = new Map<string, OwnLayer>();
  readonly #listeners = new Set<(layerId: string, segmentId: string) => void>();

  get size(): number {
    return this.#layers.size;
  }

  get(id: string): VolumeLayer | undefined {
    return this.#layers.get(id);
  }

  /** Throws an `ActionError` if there is none. */
  layer(id: string): VolumeLayer {
    return this.#own(id);
  }

  /** Oldest first. */
  list(): VolumeLayer[] {
    return [...this.#layers.values()].sort((a, b) => a.time - b.time || (a.id < b.id ? -1 : 1));
  }

  /** Calls back, in the middle of an edit, for each list entry that comes, changes or goes. */
  subscribe(listener: (layerId: string, segmentId: string) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Adds a layer, or replaces its header. */
  set(header: VolumeHeader): void {
    const { segments = new Map<string, Segment>(), groups = new GroupForest() } = this.#layers.get(header.id) ?? {};
    this.#layers.set(header.id, { ...header, segments, groups });
    this.revision++;
  }

  remove(id: string): void {
    for (const segmentId of this.#own(id).segments.keys()) this.removeSegment(id, segmentId);
    this.#layers.delete(id);
    this.revision++;
  }

  setSegment(layerId: string, segment: Segment): void {
    const { segments, groups } = this.#own(layerId);
    groups.moveMember(segments.get(segment.id)?.groupId ?? null, segment.groupId);
    segments.set(segment.id, segment);
    this.#changed(layerId, segment.id);
  }

  removeSegment(layerId: string, id: string): void {
    const { segments, groups } = this.#own(layerId);
    groups.moveMember(segments.get(id)?.groupId ?? null, null);
    segments.delete(id);
    this.#changed(layerId, id);
  }

  #own(id: string): OwnLayer {
    return this.#layers.get(id) ?? refuse(`The volume layer ${id} does not exist`);
  }

  #changed(layerId: string, segmentId: string): void {
    this.revision++;
    for (const listener of this.#listeners) listener(layerId, segmentId);
  }
}
