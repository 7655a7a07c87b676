import type { Annotation } from "../model/annotation";
import type { IdKind } from "../tools/merge";
import { IdPool } from "./id-pool";
import type { ClientMessage } from "./protocol";
import { SegmentIdPool } from "./segment-id-pool";

/** All the ids that one client may give to new things. */
export class Leases {
  readonly ids = new IdPool();
  readonly segmentIds = new SegmentIdPool();

  isStocked({ volumes }: Annotation): boolean {
    return this.ids.isStocked && volumes.list().every((layer) => this.segmentIds.isStocked(layer));
  }

  /** Scripts on the compatible routes choose their own ids, and know nothing of leases: those are skipped. */
  take({ skeleton, boxes, volumes }: Annotation, kind: IdKind): number {
    const forests = [skeleton.groups, ...(kind === "group" ? volumes.list().map((layer) => layer.groups) : [])];
    const isTaken = {
      node: (id: number) => skeleton.hasNode(id),
      tree: (id: number) => skeleton.trees.has(id),
      box: (id: number) => boxes.has(id),
      group: (id: number) => forests.some((groups) => groups.get(id)),
    }[kind];
    let id = this.ids.take(kind);
    while (isTaken(id)) id = this.ids.take(kind);
    return id;
  }

  /** What to ask the server for now. */
  requests({ volumes }: Annotation): ClientMessage[] {
    return [
      ...this.ids.requests().map((request) => ({ type: "lease" as const, ...request })),
      ...this.segmentIds.requests(volumes.list()).map((request) => ({ type: "leaseSegments" as const, ...request })),
    ];
  }

  forgetRequests(): void {
    this.ids.forgetRequests();
    this.segmentIds.forgetRequests();
  }

  /** Gives up every id. */
  release(): ClientMessage {
    return { type: "release", ranges: this.ids.drain(), segments: this.segmentIds.drain() };
  }
}
