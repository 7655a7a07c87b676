import { Annotation, applyActions, makeSegment, newVolumeLayer } from "@lamella/annotation";
import { expect, test } from "vitest";
import { segmentRows } from "./rows";
import {
  changeActions,
  groupAction,
  ungroupActions,
  unlistActions,
  unlistGroupActions,
  withEntry,
} from "./segment-edits";

const boundingBox = { topLeft: [0, 0, 0], size: [64, 64, 8] };
const em = { name: "em", category: "color", dtype: "uint8", boundingBox, mags: [[1, 1, 1]] };
const NONE = new Set();

function listed(segments) {
  const annotation = new Annotation();
  const header = newVolumeLayer(annotation, [em], { dtype: "uint64" });
  const edit = (actions) => applyActions(annotation, actions);
  edit([{ type: "addVolumeLayer", layer: header }]);
  const layer = annotation.volumes.layer(header.id);
  edit([
    groupAction(layer, { id: 1, name: "outer", parentId: null, expanded: true }),
    groupAction(layer, { id: 2, name: "inner", parentId: 1, expanded: true }),
    { type: "addSegments", layerId: layer.id, segments },
  ]);
  const lines = (options = {}) =>
    segmentRows(layer, {
      revision: annotation.volumes.revision,
      search: "",
      order: "id",
      flippedGroups: NONE,
      ...options,
    }).map((row) => "-".repeat(row.depth) + ("group" in row ? `${row.group.name} ${row.count}` : row.segment.id));
  return { layer, edit, lines };
}

const SEGMENTS = [
  makeSegment("9007199254740993", { name: "Axon 10" }),
  makeSegment("9007199254740992", { name: "Axon 9", metadata: [{ key: "type", value: ["Glia", "x"] }] }),
  makeSegment("40", { groupId: 1 }),
  makeSegment("5", { groupId: 2 }),
  makeSegment("99"),
];

test("rows nest by group, sort ids by value and names as people count, and leave out what a closed group holds", () => {
  const { lines } = listed(SEGMENTS);
  expect(lines()).toEqual(["outer 2", "-inner 1", "--5", "-40", "99", "9007199254740992", "9007199254740993"]);
  expect(lines({ order: "name", flippedGroups: new Set([1]) })).toEqual([
    "outer 2",
    "9007199254740992",
    "9007199254740993",
    "99",
  ]);
});

test("a search finds names, properties and ids, the exact id first", () => {
  const { lines } = listed([...SEGMENTS, makeSegment("1", { name: "99 red" })]);
  expect(["axon 1", " TYPE=glia"].map((search) => lines({ search }))).toEqual([
    ["9007199254740993"],
    ["9007199254740992"],
  ]);
  expect(lines({ search: "99" }).slice(0, 2)).toEqual(["99", "1"]);
});

test("after any edits the order is that of sorting afresh", () => {
  const nameFor = (step) => `n${(step * 7919) % 101}`;
  const { layer, edit, lines } = listed(
    Array.from({ length: 60 }, (_, at) => makeSegment(`${at + 1}`, { name: nameFor(at) })),
  );
  for (let step = 0; step < 40; step++) {
    const all = [...layer.segments.values()];
    edit([
      ...changeActions(layer, [all[(step * 13) % 50], all[55]], { name: nameFor(step + 200) }),
      ...unlistActions(layer, [all[(step * 5) % 50]]),
      ...unlistActions(layer, [all[52]]),
      {
        type: "addSegments",
        layerId: layer.id,
        segments: [all[52], makeSegment(`${100 + step}`, { name: nameFor(step) })],
      },
    ]);
    const afresh = [...layer.segments.values()].sort((a, b) => a.name.slice(1) - b.name.slice(1) || a.id - b.id);
    expect(lines({ order: "name" }).slice(2)).toEqual(afresh.map(({ id }) => id));
  }
});

test("a deleted group hands its members up, or takes them along", () => {
  const [kept, taken] = [listed(SEGMENTS.slice(2)), listed(SEGMENTS.slice(2))];
  kept.edit(ungroupActions(kept.layer, kept.layer.groups.get(1)));
  expect(kept.lines()).toEqual(["inner 1", "-5", "40", "99"]);
  taken.edit(unlistGroupActions(taken.layer, taken.layer.groups.get(1)));
  expect(taken.lines()).toEqual(["99"]);
});

test("a typed value becomes a number only if that keeps its text, and a key is needed once", () => {
  const texts = ["0.5", "true", "007", "9007199254740993", "", "NaN"];
  const values = texts.map((text) => withEntry([], 0, { key: "a", text })[0].value);
  expect(values).toEqual([0.5, true, "007", "9007199254740993", "", "NaN"]);
  const tags = [{ key: "tags", value: ["a"] }];
  expect(withEntry(tags, 0, { text: "a, b," })).toEqual([{ key: "tags", value: ["a", "b"] }]);
  expect(() => withEntry(tags, 1, { key: " tags" })).toThrow("is taken");
  expect(() => withEntry(tags, 0, { key: " " })).toThrow("needs a key");
});
