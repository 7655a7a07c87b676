import { addNodeActions, cutActions, deleteNodeActions, joinActions, makeNode, newTree } from "..";

/** A seeded source of numbers from 0 up to, and not including, `below`. */
export function seededRandom(seed) {
  let state = seed * 2654435761 + 1;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

/** Something that a person might do next. Now and then it does not fit, as when it joins nodes twice. */
export function randomEdit(annotation, random, nextId) {
  const { skeleton } = annotation;
  const pick = (items) => {
    const sorted = [...items].sort((a, b) => a - b);
    return sorted[random(sorted.length)] ?? null;
  };
  const [nodeId, otherId] = [pick(skeleton.nodes.allIds()), pick(skeleton.nodes.allIds())];
  const treeId = pick(skeleton.trees.keys());
  const groupId = pick(skeleton.groups.list().map((group) => group.id));
  const position = () => [random(1000), random(1000), random(100)];
  const addNode = (after) =>
    addNodeActions(
      skeleton,
      makeNode(nextId("node"), position(), { time: random(1e9) }),
      { nodeId: after, treeId },
      nextId,
    );
  if (nodeId === null) return addNode(null);
  const box = { name: "Soma", color: [0, 1, 0], visible: true, topLeft: position(), size: position() };
  const edits = [
    ...Array(6).fill(() => addNode(nodeId)),
    () => addNode(null),
    () => deleteNodeActions(skeleton, nodeId, nextId),
    () => cutActions(skeleton, nodeId, pick(skeleton.neighborsOf(nodeId)) ?? otherId, nextId),
    ...Array(2).fill(() => joinActions(skeleton, nodeId, otherId)),
    () => [
      { type: "updateNode", id: nodeId, changes: random(2) ? { position: position() } : { radius: random(50) / 4 } },
    ],
    () => [{ type: "setComment", nodeId, text: random(4) ? `see #${otherId} <"é&🧠">\n\tsure?` : null }],
    () => [{ type: "setBranchPoint", nodeId, time: random(4) ? random(1e9) : null }],
    () => [
      {
        type: "updateTree",
        id: treeId,
        changes: random(2) ? { name: `Axon ${random(99)}`, groupId } : { visible: !random(2) },
      },
    ],
    () => [
      {
        type: "updateTree",
        id: treeId,
        changes: { metadata: [{ key: "k", value: [1.5, true, "text", ["a", "b"]][random(4)] }] },
      },
    ],
    () => (random(3) ? [{ type: "addTree", tree: newTree(skeleton, nextId) }] : [{ type: "removeTree", id: treeId }]),
    () => [
      {
        type: "setTreeGroup",
        group: { id: nextId("group"), name: "Glia", parentId: random(2) ? groupId : null, expanded: true },
      },
    ],
    () => [{ type: "removeTreeGroup", id: groupId ?? 1 }],
    () =>
      random(2)
        ? [{ type: "setBox", box: { ...box, id: nextId("box") } }]
        : [{ type: "removeBox", id: pick(annotation.boxes.keys()) ?? 1 }],
    () => [{ type: "updateProperties", changes: { description: `Draft ${random(99)}` } }],
  ];
  return edits[random(edits.length)]();
}

/** Runs `step`, unless the model refuses it. */
export function unlessRefused(step) {
  try {
    return step();
  } catch (error) {
    if (error.name !== "ActionError") throw error;
  }
}

/** Ids far apart, so that a small skeleton spreads over many pieces. */
export function sparseIds() {
  let last = 0;
  return () => 300 * ++last;
}
