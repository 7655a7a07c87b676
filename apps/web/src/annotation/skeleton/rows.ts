import { type Group, listComments, type Skeleton, type Tree } from "@lamella/annotation";
import { remembered } from "../lists/remember";
import { byName, matches } from "../lists/searching";

export const TREE_ORDERS = ["age", "name", "size"] as const;
export type TreeOrder = (typeof TREE_ORDERS)[number];

export type TreeRow =
  | { readonly depth: number; readonly tree: Tree }
  | { readonly depth: number; readonly group: Group; readonly isOpen: boolean };

interface Options {
  readonly search: string;
  readonly order: TreeOrder;
  /** Groups that this person has opened or closed against their stored state. */
  readonly flippedGroups: ReadonlySet<number>;
}

function listTreeRows(skeleton: Skeleton, { search, order, flippedGroups }: Options): TreeRow[] {
  const compare: Record<TreeOrder, (a: Tree, b: Tree) => number> = {
    age: (a, b) => a.id - b.id,
    name: (a, b) => byName.compare(a.name, b.name),
    size: (a, b) => skeleton.nodeIdsOf(b.id).size - skeleton.nodeIdsOf(a.id).size,
  };
  const trees = [...skeleton.trees.values()].sort(compare[order]);
  if (search.trim()) return trees.filter((tree) => matches(tree.name, search)).map((tree) => ({ depth: 0, tree }));

  const treesByGroup = new Map<number | null, Tree[]>();
  for (const tree of trees) if (!treesByGroup.get(tree.groupId)?.push(tree)) treesByGroup.set(tree.groupId, [tree]);
  const rows: TreeRow[] = [];
  const listTrees = (groupId: number | null, depth: number): void => {
    for (const tree of treesByGroup.get(groupId) ?? []) rows.push({ depth, tree });
  };
  const depthInside = new Map<number | null, number>([[null, 0]]);
  for (const group of skeleton.groups.list()) {
    const depth = depthInside.get(group.parentId);
    if (depth === undefined) continue;
    const isOpen = group.expanded !== flippedGroups.has(group.id);
    rows.push({ depth, group, isOpen });
    if (!isOpen) continue;
    depthInside.set(group.id, depth + 1);
    listTrees(group.id, depth + 1);
  }
  listTrees(null, 0);
  return rows;
}

/** The list's rows from top to bottom. A search lists the trees that match, without groups. */
export const treeRows = remembered(listTreeRows, ({ revisions, groups }, { search, order, flippedGroups }) => [
  revisions.tree,
  groups.revision,
  order === "size" && revisions.node,
  search,
  order,
  flippedGroups,
]);

export const commentRows = remembered(
  (skeleton: Skeleton, search: string) => listComments(skeleton).filter(({ text }) => matches(text, search)),
  ({ revisions }, search) => [revisions.comment, search],
);
