import { expect, test } from "vitest";
import {
  Annotation,
  actionSchema,
  applyActions,
  applyAndDescribe,
  countingIds,
  cutActions,
  decodeAnnotation,
  deleteNodeActions,
  encodeAnnotation,
  joinActions,
  makeNode,
  makeTree,
  toPlain,
} from "..";
import { randomEdit, seededRandom, sparseIds, unlessRefused } from "../testing/random-edits";

function skeletonWith(edges) {
  const annotation = new Annotation();
  const nodes = [...new Set(edges.flat())].map((id) => makeNode(id, [id, 0, 0]));
  applyActions(annotation, [
    { type: "addTree", tree: makeTree(1) },
    { type: "addNodes", treeId: 1, nodes },
    ...edges.map((edge) => ({ type: "addEdge", edge })),
  ]);
  return annotation;
}

const nodesByTree = (annotation) => toPlain(annotation).trees.map((tree) => tree.nodes.map((node) => node.id));

/** Counts connected pieces the slow way. */
function pieceCount({ nodes, edges }) {
  const label = new Map(nodes.map(({ id }) => [id, id]));
  for (const [a, b] of edges) {
    const [from, to] = [label.get(a), label.get(b)];
    for (const [id, value] of label) if (value === from) label.set(id, to);
  }
  return new Set(label.values()).size;
}

test.each([1, 2, 3, 4, 5])(
  "random edits are undone exactly, keep every tree in one piece, and survive encoding (seed %i)",
  (seed) => {
    const [annotation, random, nextId] = [new Annotation(), seededRandom(seed), sparseIds()];
    for (let step = 0; step < 300; step++) {
      const before = toPlain(annotation);
      const actions = unlessRefused(() => randomEdit(annotation, random, nextId)) ?? [];
      const inverse = unlessRefused(() => applyAndDescribe(annotation, actions).inverse);
      const after = toPlain(annotation);
      const again = applyActions(
        annotation,
        JSON.parse(JSON.stringify(inverse ?? [])).map((action) => actionSchema.parse(action)),
      );
      expect(toPlain(annotation)).toEqual(before);
      applyActions(annotation, again);
      expect(toPlain(annotation)).toEqual(after);
      for (const tree of after.trees) expect(pieceCount(tree)).toBeLessThanOrEqual(1);
    }
    expect(annotation.skeleton.statistics.edgeCount).toBeGreaterThan(10);
    expect(toPlain(decodeAnnotation(encodeAnnotation(annotation)))).toEqual(toPlain(annotation));
  },
);

test.each([
  [{ type: "updateNode", id: 9, changes: { radius: 2 } }, "Node 9 does not exist"],
  [{ type: "removeNodes", ids: [1, 9] }, "Node 9 does not exist"],
  [{ type: "removeNodes", ids: [1, 1] }, "Node 1 is named twice"],
  [{ type: "addNodes", treeId: 1, nodes: [makeNode(7, [0, 0, 0]), makeNode(2, [0, 0, 0])] }, "Node 2 exists already"],
  [{ type: "addNodes", treeId: 5, nodes: [makeNode(7, [0, 0, 0])] }, "Tree 5 does not exist"],
  [{ type: "addEdge", edge: [2, 1] }, "joined already"],
  [{ type: "addEdge", edge: [2, 2] }, "cannot be joined to itself"],
  [{ type: "removeEdge", edge: [1, 3] }, "no edge between nodes 1 and 3"],
  [{ type: "mergeTrees", sourceId: 1, targetId: 1 }, "into itself"],
  [{ type: "updateTree", id: 1, changes: { groupId: 4 } }, "Group 4 does not exist"],
  [{ type: "setTreeGroup", group: { id: 4, parentId: 4, name: "", expanded: true } }, "inside itself"],
])("a transaction with %j is refused whole", (action, reason) => {
  const annotation = skeletonWith([
    [1, 2],
    [2, 3],
  ]);
  const before = toPlain(annotation);
  expect(() => applyActions(annotation, [{ type: "setComment", nodeId: 1, text: "first" }, action])).toThrow(reason);
  expect(toPlain(annotation)).toEqual(before);
});

test("deleting a fork leaves the largest branch in the tree, and branches that a cycle joins together", () => {
  const annotation = skeletonWith([
    [1, 2],
    [1, 3],
    [3, 4],
    [4, 5],
    [5, 8],
    [8, 9],
    [9, 10],
    [1, 6],
    [1, 7],
    [6, 7],
  ]);
  const { sentence } = applyAndDescribe(annotation, deleteNodeActions(annotation.skeleton, 1, countingIds(annotation)));
  expect(nodesByTree(annotation)).toEqual([[3, 4, 5, 8, 9, 10], [2], [6, 7]]);
  expect(sentence).toMatchObject({ text: "Deleted node 1 from “Tree 1”", position: [1, 0, 0] });
});

test("a cut splits a tree unless the edge lies in a cycle, and a join merges it again", () => {
  const annotation = skeletonWith([
    [1, 2],
    [2, 3],
    [3, 1],
    [3, 4],
  ]);
  const { skeleton } = annotation;
  const run = (actions) => [applyAndDescribe(annotation, actions).sentence.text, nodesByTree(annotation)];
  const nextId = countingIds(annotation);
  expect(run(cutActions(skeleton, 2, 1, nextId))).toEqual(["Cut the edge between nodes 1 and 2", [[1, 2, 3, 4]]]);
  expect(run(cutActions(skeleton, 3, 4, nextId))).toEqual(["Cut the edge between nodes 3 and 4", [[1, 2, 3], [4]]]);
  expect(run(joinActions(skeleton, 4, 1))).toEqual(["Joined nodes 4 and 1", [[1, 2, 3, 4]]]);
  expect([...skeleton.trees.keys()]).toEqual([2]);
});

test("an import and its undo are told by their totals", () => {
  const annotation = new Annotation();
  const actions = [1, 2].flatMap((id) => [
    { type: "addTree", tree: makeTree(id) },
    { type: "addNodes", treeId: id, nodes: [makeNode(id, [0, 0, 0]), makeNode(id + 2, [0, 0, 0])] },
  ]);
  const { sentence, inverse } = applyAndDescribe(annotation, actions);
  expect(sentence.text).toBe("Added 2 trees with 4 nodes");
  expect(applyAndDescribe(annotation, inverse).sentence.text).toBe("Deleted 2 trees with 4 nodes");
});

test("bytes that are cut short are not taken for an annotation", () => {
  const bytes = encodeAnnotation(skeletonWith([[1, 2]]));
  for (const length of [0, 3, 9, bytes.length - 1])
    expect(() => decodeAnnotation(bytes.subarray(0, length))).toThrow("cut short");
});
