import {
  decodeBuckets,
  type FragmentRequest,
  MAX_FRAGMENTS_PER_REQUEST,
  type MeshManifest,
  meshManifestSchema,
} from "@lamella/contracts";
import { chainAffines, scaling, translation } from "@lamella/geometry";
import type { MeshPiece } from "@lamella/viewer";
import { bytesOf, cutThrough, DETAIL_BYTES, type OctreeNode, rootsOf, type WantsFiner } from "./octree";
import type { SegmentContext, ShowPieces } from "./segment-voxels";

/** Ahead of more than this, the coarsest level is shown first. */
const QUICK_BYTES = 256 * 1024;

/** A mesh with levels of detail, of which only what the view needs is loaded. */
export class PrecomputedMesh {
  readonly #roots: readonly OctreeNode[];
  readonly #loaded = new Map<OctreeNode, MeshPiece | undefined>();
  #shown: readonly OctreeNode[] | undefined;

  private constructor(
    /** Its source is a layer of the dataset. */
    readonly context: SegmentContext,
    readonly manifest: MeshManifest,
  ) {
    this.#roots = rootsOf(manifest);
  }

  /** Undefined if there is none. */
  static async open(context: SegmentContext): Promise<PrecomputedMesh | undefined> {
    const { access, source, id, signal } = context;
    const response = await access.request(`${source.url}/segments/${id}/mesh`, undefined, signal);
    const manifest = meshManifestSchema.nullable().parse(await response.json());
    return manifest ? new PrecomputedMesh(context, manifest) : undefined;
  }

  /** The old pieces stay until all that replace them have come, so the surface never has a hole. */
  async update(wantsFiner: WantsFiner, show: ShowPieces): Promise<void> {
    const cut = cutThrough(this.#roots, wantsFiner, DETAIL_BYTES);
    if (!this.#shown && bytesOf(cut) > QUICK_BYTES)
      await this.#show(
        cutThrough(this.#roots, () => false, 0),
        show,
      );
    const shown = this.#shown;
    if (shown?.length !== cut.length || cut.some((node, index) => node !== shown[index])) await this.#show(cut, show);
  }

  /** All of the finest level. */
  async finest(): Promise<MeshPiece[]> {
    const nodes = cutThrough(this.#roots, () => true, Number.POSITIVE_INFINITY);
    return (await this.#fetch(nodes)).filter((piece) => piece !== undefined);
  }

  async #show(cut: readonly OctreeNode[], show: ShowPieces): Promise<void> {
    const missing = cut.filter((node) => !this.#loaded.has(node));
    for (const [index, piece] of (await this.#fetch(missing)).entries()) this.#loaded.set(missing[index], piece);
    if (bytesOf([...this.#loaded.keys()]) > 1.5 * DETAIL_BYTES) {
      const needed = new Set(cut);
      for (const node of this.#loaded.keys()) if (!needed.has(node)) this.#loaded.delete(node);
    }
    this.#shown = cut;
    show(cut.flatMap((node) => this.#loaded.get(node) ?? []));
  }

  async #fetch(nodes: readonly OctreeNode[]): Promise<(MeshPiece | undefined)[]> {
    const { access, source, id, run, signal } = this.context;
    const { version, encoding, steps, levels } = this.manifest;
    const fromSteps = scaling([1 / steps, 1 / steps, 1 / steps]);
    const pieces: (MeshPiece | undefined)[] = [];
    while (pieces.length < nodes.length) {
      const batch = nodes.slice(pieces.length, pieces.length + MAX_FRAGMENTS_PER_REQUEST);
      const request: FragmentRequest = { version, fragments: batch.map(({ level, index }) => ({ level, index })) };
      const response = await access.request(`${source.url}/segments/${id}/mesh/fragments`, request, signal);
      const frames = await decodeBuckets(await response.arrayBuffer());
      const decoded = batch.map(async ({ level, cell }, index) => {
        const frame = frames.at(index) ?? { error: "The server's answer ends early" };
        if ("error" in frame) throw new Error(frame.error);
        const toLayer = [fromSteps, translation(cell), levels[level].transform].reduce(chainAffines);
        return frame.voxels && run("decodeFragment", encoding, frame.voxels, toLayer);
      });
      pieces.push(...(await Promise.all(decoded)));
    }
    signal.throwIfAborted();
    return pieces;
  }
}
