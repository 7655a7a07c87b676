import type { Skeleton } from "./skeleton";

/** One node of each connected piece of a tree. */
export function componentRoots(skeleton: Skeleton, treeId: number): number[] {
  const seen = new Set<number>();
  const roots: number[] = [];
  for (const root of skeleton.nodeIdsOf(treeId)) {
    if (seen.has(root)) continue;
    roots.push(root);
    const waiting = [root];
    for (let id = waiting.pop(); id !== undefined; id = waiting.pop()) {
      if (seen.has(id)) continue;
      seen.add(id);
      for (const neighbor of skeleton.neighborsOf(id)) waiting.push(neighbor);
    }
  }
  return roots;
}

interface Search {
  readonly start: number;
  readonly waiting: number[];
  /** The search that this one has run into, and which goes on for both. */
  joined?: Search;
}

/**
 * Those of `starts` whose pieces come loose when the steps that `isCut` names are not taken: one per piece, leaving
 * out the largest. All starts are searched in turn, so the cost is that of the small pieces, not of the tree.
 */
export function loosePieces(
  skeleton: Skeleton,
  starts: readonly number[],
  isCut: (from: number, to: number) => boolean,
): number[] {
  const running = new Set<Search>(starts.map((start) => ({ start, waiting: [start] })));
  const finder = new Map([...running].map((search) => [search.start, search]));
  const loose: number[] = [];
  while (running.size > 1) {
    for (const search of running) {
      if (running.size === 1) break;
      const id = search.waiting.pop();
      if (id === undefined) {
        loose.push(search.start);
        running.delete(search);
        continue;
      }
      for (const neighbor of skeleton.neighborsOf(id)) {
        if (isCut(id, neighbor)) continue;
        let other = finder.get(neighbor);
        while (other?.joined) other = other.joined;
        if (!other) {
          finder.set(neighbor, search);
          search.waiting.push(neighbor);
        } else if (other !== search) {
          other.joined = search;
          running.delete(other);
          for (const open of other.waiting) search.waiting.push(open);
        }
      }
    }
  }
  return loose;
}
