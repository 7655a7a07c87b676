import type { Action } from "../actions/registry";
import type { Annotation } from "../model/annotation";
import type { VoxelSource } from "../volume/bucket-store";
import { bucketsNeeded } from "../volume/needed-buckets";
import type { Replica } from "./replica";

interface Host {
  readonly replica: Replica;
  /** The server's version that the replica has. */
  version(): number;
  voxels(version: number): VoxelSource;
  /** Runs `work` while no message of the server is handled. */
  undisturbed(work: () => Promise<void>): Promise<void>;
}

/** Loads stored buckets into a replica whose version moves on meanwhile, and which has unanswered edits on top. */
export class LiveBuckets {
  /** The newest version that may have changed a bucket. */
  #lastPainted = 0;

  constructor(private readonly host: Host) {}

  /** Gets a newly loaded version ready to replace the replica's: the pending steps' inverses must stay whole. */
  async prepare(annotation: Annotation, version: number): Promise<void> {
    for (;;) {
      const keys = bucketsNeeded(annotation, this.host.replica.pendingActions, "all");
      if (keys.length === 0) return;
      annotation.buckets.receive(keys, await this.host.voxels(version).buckets(keys));
    }
  }

  /** Serves the replica's new annotation. The one before it stays readable, at the version that it had reached. */
  follow(before: Annotation, itsVersion: number | null): void {
    const { host } = this;
    const { annotation } = host.replica;
    if (itsVersion !== null) before.buckets.readFrom(host.voxels(itsVersion));
    this.#lastPainted = host.version();
    annotation.buckets.supplyBy({
      list: (layerId, segmentId) => host.voxels(host.version()).list(layerId, segmentId),
      fetch: async (keys) => {
        if (await this.#tryToLoad(annotation, keys)) return;
        await host.undisturbed(async () => void (await this.#tryToLoad(annotation, keys)));
      },
    });
  }

  committed(actions: readonly Action[], version: number): void {
    const { pending, annotation } = this.host.replica;
    if (actions.some(({ type }) => type === "paint")) this.#lastPainted = version;
    if (pending.length === 0) annotation.buckets.takeChanges();
  }

  /** False if paint was committed during the wait, so that the answer may be stale. */
  async #tryToLoad(annotation: Annotation, asked: readonly string[]): Promise<boolean> {
    const { replica } = this.host;
    if (annotation !== replica.annotation) return true;
    // Else a pending step would make a coarse bucket unknown again, for lack of those beneath it.
    const needed = new Set([...asked, ...bucketsNeeded(annotation, replica.pendingActions, "all")]);
    const [keys, version] = [[...needed].filter((key) => !annotation.buckets.peek(key)), this.host.version()];
    if (keys.length === 0) return true;
    const buckets = await this.host.voxels(version).buckets(keys);
    if (annotation !== replica.annotation) return true;
    if (this.#lastPainted > version) return false;
    if (replica.pending.length === 0) annotation.buckets.trim();
    replica.beneathPaint(() => annotation.buckets.receive(keys, buckets));
    return true;
  }
}
