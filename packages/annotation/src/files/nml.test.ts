import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { Annotation, applyActions, readAnnotationFiles, toPlain, writeNml } from "..";
import { randomEdit, seededRandom, sparseIds, unlessRefused } from "../testing/random-edits";

const nml = ({ parameters = "", nodes = "", edges = "", rest = "" } = {}) => `<?xml version="1.0"?>
<things>
  <parameters><experiment name="cortex"/><scale x="11.24" y="11.24" z="28"/>${parameters}</parameters>
  <thing id="1" name="Zellkörper" color.r="0" color.g="0.5" color.b="1" groupId="">
    <nodes><node id="0" x="10" y="20" z="30" radius="1.5"/><node id="2" x="11.5" y="21" z="31"/>
    ${nodes}</nodes>
    <edges><edge source="0" target="2"/>
    ${edges}</edges>
  </thing>
  ${rest}
</things>`;

const file = (content, name = "cell.nml") => ({
  name,
  bytes: typeof content === "string" ? Buffer.from(content) : content,
});
const read = (content) => readAnnotationFiles([file(content)]);
const plain = async (content) => toPlain((await read(content)).annotation);
const dataset = { name: "cortex", voxelSize: [4, 4, 40], unit: "nanometer" };

test("an NML is read as it is written, with defaults for what it leaves out", async () => {
  const { annotation, dataset, notices } = await read(nml());
  expect(dataset).toEqual({ name: "cortex", voxelSize: [11.24, 11.24, 28], unit: "nanometer" });
  expect(notices).toEqual([]);
  expect(toPlain(annotation)).toMatchObject({
    name: "cell",
    trees: [
      {
        name: "Zellkörper",
        color: [0, 0.5, 1],
        groupId: null,
        visible: true,
        nodes: [
          { id: 0, position: [10, 20, 30], radius: 1.5 },
          { id: 2, position: [11.5, 21, 31], radius: 1 },
        ],
        edges: [[0, 2]],
      },
    ],
  });
});

test.each([1, 2, 3])("what is written is read back the same (seed %i)", async (seed) => {
  const [annotation, random, nextId] = [new Annotation({ name: "cell" }), seededRandom(seed), sparseIds()];
  for (let step = 0; step < 400; step++)
    unlessRefused(() => applyActions(annotation, randomEdit(annotation, random, nextId)));
  expect(await plain([...writeNml(annotation, { dataset })].join(""))).toEqual(toPlain(annotation));
});

test("letters that XML cannot hold do not spoil a download", async () => {
  const annotation = new Annotation({ description: "bell\u0007 half\ud83e" });
  expect((await plain([...writeNml(annotation, { dataset })].join(""))).description).toBe("bell\ufffd half\ufffd");
});

test.each([
  ["a byte-order mark", Buffer.from(`\ufeff${nml()}`)],
  ["UTF-16", Buffer.from(`\ufeff${nml()}`, "utf16le")],
  ["big-endian UTF-16 without a mark", Buffer.from(nml(), "utf16le").swap16()],
  ["a declared code page", Buffer.from(nml().replace("?>", ' encoding="ISO-8859-1"?>'), "latin1")],
  ["CRLF and leading blank lines", `\r\n\r\n${nml().replaceAll("\n", "\r\n")}`],
  ["other letter case", nml().replaceAll("node", "NODE").replace("radius", "Radius")],
  ["a decimal comma", nml().replace("11.5", "11,5")],
  ["a ZIP made on a Mac", zipSync({ "cell.NML": Buffer.from(nml()), "__MACOSX/._cell.nml": Buffer.from("x") })],
])("a file with %s reads like a clean one", async (_, content) => {
  expect(await plain(content)).toEqual(await plain(nml()));
});

test.each([
  ["", "cell.nml: the file is empty"],
  [nml().slice(0, 300), /^cell.nml, line 5: the XML is malformed/],
  ["<html></html>", "line 1: the root element is <html>"],
  [Buffer.from(nml(), "latin1"), "line 4: the text is not UTF-8"],
  [nml({ nodes: '<node id="2" x="1" y="1" z="1"/>' }), "line 6: Node 2 exists already"],
  [nml({ nodes: '<node id="3" x="1" y="1"/>' }), "line 6: <node> has no z"],
  [nml({ nodes: '<node id="3" x="1,500" y="1" z="1"/>' }), 'line 6: x="1,500" in <node> is not a number'],
  [nml({ nodes: '<node id="9007199254740993" x="1" y="1" z="1"/>' }), "not a whole number below 2^53"],
  [nml({ edges: '<edge source="2" target="7"/>' }), "line 8: Node 7 does not exist"],
  [nml({ edges: '<edge source="2" target="2"/>' }), "line 8: Node 2 cannot be joined to itself"],
  [nml({ edges: '<edge source="2" target="0"/>' }), "line 8: Nodes 2 and 0 are joined already"],
  [nml({ rest: '<comments><comment node="5" content="?"/></comments>' }), "line 10: Node 5 does not exist"],
  [nml({ rest: '<thing id="2" groupId="3"/>' }), "line 10: Group 3 does not exist"],
  [nml({ rest: "<a>".repeat(300) }), "nested more than 256 deep"],
  ['<!DOCTYPE things [<!ENTITY a "b">]><things><thing id="1" name="&a;"/></things>', "malformed (undefined entity)"],
  [zipSync({ "notes.txt": Buffer.from("x") }), "the ZIP holds no NML"],
  [zipSync({ "a.nml": Buffer.from(nml()) }).subarray(0, 90), "the ZIP cannot be read"],
])("bad file %# is refused with its line and cause", async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test("KNOSSOS's positions lose their 1, with a notice, unless the file counts from 0", async () => {
  const parameters = '<createdin version="5.1"/>';
  const shifted = await read(nml({ parameters }));
  expect(shifted.annotation.skeleton.node(0).position).toEqual([9, 19, 29]);
  expect(shifted.notices).toEqual([expect.stringContaining("2 nodes moved by −1")]);
  expect((await plain(nml({ parameters: `${parameters}<nodes_0_based/>` }))).trees[0].nodes[0].position).toEqual([
    10, 20, 30,
  ]);
});

test("several files become one annotation, and links in comments follow their nodes", async () => {
  const commented = nml({ rest: '<comments><comment node="0" content="like #2, unlike #77"/></comments>' });
  const { annotation } = await readAnnotationFiles([file(nml(), "a.nml"), file(commented, "b.nml")]);
  expect(toPlain(annotation)).toMatchObject({
    trees: [
      { id: 1, edges: [[0, 2]] },
      { id: 2, edges: [[3, 4]] },
    ],
    comments: [{ nodeId: 3, text: "like #4, unlike #77" }],
  });
  const grouped = await readAnnotationFiles([file(nml(), "a.nml"), file(nml(), "b.nml")], { groupEachFile: true });
  expect(toPlain(grouped.annotation)).toMatchObject({
    groups: [{ name: "a" }, { name: "b" }],
    trees: [{ groupId: 1 }, { groupId: 2 }],
  });
  await expect(readAnnotationFiles([file(nml()), file(nml().replace("cortex", "retina"))])).rejects.toThrow('"retina"');
});
