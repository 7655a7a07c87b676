import { Annotation, applyActions, makeNode, makeTree } from "@lamella/annotation";
import { randomEdit, seededRandom, sparseIds, unlessRefused } from "@lamella/annotation/testing";
import { expect, test } from "vitest";
import { commentRows, treeRows } from "./rows";

const optionsFor = (order) => ({ search: "", order, flippedGroups: new Set() });

test("placing a node sorts neither trees nor comments again", () => {
  const annotation = new Annotation();
  const [{ skeleton }, options] = [annotation, optionsFor("name")];
  applyActions(annotation, [{ type: "addTree", tree: makeTree(1) }]);
  const [trees, comments] = [treeRows(skeleton, options), commentRows(skeleton, "")];
  applyActions(annotation, [{ type: "addNodes", treeId: 1, nodes: [makeNode(1, [0, 0, 0])] }]);
  expect(treeRows(skeleton, options)).toBe(trees);
  expect(commentRows(skeleton, "")).toBe(comments);
});

test.each(["age", "name", "size"])("rows by %s never lag behind random edits", (order) => {
  const [annotation, random, nextId] = [new Annotation(), seededRandom(1), sparseIds()];
  const [{ skeleton }, options] = [annotation, optionsFor(order)];
  const rows = () => [treeRows(skeleton, options), commentRows(skeleton, "")];
  for (let step = 0; step < 300; step++) {
    rows();
    unlessRefused(() => applyActions(annotation, randomEdit(annotation, random, nextId)));
    // Other options that mean the same make the rows afresh.
    expect(rows()).toEqual([treeRows(skeleton, optionsFor(order)), commentRows(skeleton, " ")]);
  }
});
