// Chooses the fragments of a precomputed mesh that a view needs.
import type { MeshManifest } from "@lamella/contracts";
import { add, applyAffine, boxEnd, boxUnder, chainAffines, floor, scale, type Vec3 } from "@lamella/geometry";
import { layerToWorld, type Pane, paneView, type Scene, worldToPaneMatrix } from "@lamella/scene";
import { pixelSizeIn } from "@lamella/viewer";

/** Of stored data, for one mesh. */
export const DETAIL_BYTES = 8 * 2 ** 20;

export interface OctreeNode {
  readonly level: number;
  readonly index: number;
  readonly cell: Vec3;
  readonly bytes: number;
  readonly children: OctreeNode[];
}

/** Whether a node is too coarse. */
export type WantsFiner = (node: OctreeNode) => boolean;

export const bytesOf = (nodes: readonly OctreeNode[]): number => nodes.reduce((sum, { bytes }) => sum + bytes, 0);

/** The nodes that have no parent. */
export function rootsOf({ levels }: MeshManifest): OctreeNode[] {
  const roots: OctreeNode[] = [];
  let parents = new Map<string, OctreeNode>();
  for (const [level, { fragments }] of [...levels.entries()].reverse()) {
    const nodes = fragments.map((fragment, index): OctreeNode => ({ ...fragment, level, index, children: [] }));
    for (const node of nodes) (parents.get(`${floor(scale(node.cell, 0.5))}`)?.children ?? roots).push(node);
    parents = new Map(nodes.map((node) => [`${node.cell}`, node]));
  }
  return roots;
}

/** Nodes that cover the whole surface once. Coarse ones are split first, so the budget is spent evenly. */
export function cutThrough(roots: readonly OctreeNode[], wantsFiner: WantsFiner, budget: number): OctreeNode[] {
  const [queue, cut] = [[...roots], [] as OctreeNode[]];
  let bytes = bytesOf(roots);
  for (const node of queue) {
    const more = bytesOf(node.children) - node.bytes;
    if (node.children.length > 0 && (node.bytes === 0 || (bytes + more <= budget && wantsFiner(node)))) {
      queue.push(...node.children);
      bytes += more;
    } else if (node.bytes > 0) cut.push(node);
  }
  return cut;
}

/** A node is too coarse if a 3D pane shows its cell, and its details are larger than a pixel there. */
export function detailIn(scene: Scene, panes: readonly Pane[], layer: string, { levels }: MeshManifest): WantsFiner {
  const toWorld = layerToWorld(scene, layer);
  const tests = panes
    .filter(({ type }) => type === "3d")
    .map((pane): WantsFiner => {
      const view = paneView(scene, pane);
      const pixelSize = pixelSizeIn(scene, view, layer);
      const toPane = worldToPaneMatrix(view);
      return ({ level, cell }) => {
        if (levels[level].resolution <= pixelSize) return false;
        const { transform } = levels[level];
        const tangent = toWorld.affineAt(applyAffine(transform, add(cell, [0.5, 0.5, 0.5])));
        const box = boxUnder([transform, tangent, toPane].reduce(chainAffines), { topLeft: cell, size: [1, 1, 1] });
        const [[left, top], [right, bottom]] = [box.topLeft, boxEnd(box)];
        return right > 0 && bottom > 0 && left < pane.width && top < pane.height;
      };
    });
  return (node) => tests.some((test) => test(node));
}
