import AxeBuilder from "@axe-core/playwright";
import type { DatasetInfo } from "@lamella/contracts";
import { floor, type Vec3 } from "@lamella/geometry";
import type { Page } from "@playwright/test";
import { expect, test, type User } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import {
  activeNodeOf,
  annotationOf,
  clickVoxel,
  listItems,
  positionsOf,
  previewVersion,
  saveState,
} from "./harness/tracing";
import { idle, openViewer, pixelsAt, press, sceneOf, screenOf } from "./harness/viewer";

const [A, B, C, D]: Vec3[] = [
  [20, 20, 4],
  [32, 24, 4],
  [44, 20, 4],
  [32, 40, 4],
];

let dataset: DatasetInfo;
test.beforeAll(async ({ server }) => {
  dataset = await server.addDataset("for-tracing", writeSmallDataset);
});

async function trace(page: Page, user: User, ...voxels: Vec3[]): Promise<string> {
  const { id } = await user.api.annotations.create.mutate({ datasetId: dataset.id });
  await openViewer(page, `/annotations/${id}#32,32,4,0,0.25`);
  for (const voxel of voxels) await clickVoxel(page, voxel);
  return id;
}

const cameraOf = async (page: Page): Promise<Vec3> => floor((await sceneOf(page)).camera.position);

test("nodes are selected, moved, cut, joined and deleted, and every step is undone and redone", async ({
  page,
  user,
}) => {
  await trace(page, user);
  const states = [(await annotationOf(page)).trees];
  const then = async (step: Promise<unknown>, expected: Vec3[][]): Promise<void> => {
    await step;
    await idle(page);
    expect(await positionsOf(page)).toEqual(expected);
    states.push((await annotationOf(page)).trees);
  };
  await then(clickVoxel(page, A), [[A]]);
  await then(clickVoxel(page, B), [[A, B]]);
  await then(clickVoxel(page, C), [[A, B, C]]);
  await clickVoxel(page, B);
  await then(clickVoxel(page, D), [[A, B, C, D]]);
  expect(states[4][0].edges).toEqual([
    [1, 2],
    [2, 3],
    [2, 4],
  ]);

  await page.mouse.move(...(await screenOf(page, "xy", C)));
  await page.mouse.down();
  await page.mouse.move(...(await screenOf(page, "xy", [46, 30, 4])), { steps: 4 });
  await then(page.mouse.up(), [[A, B, [46, 30, 4], D]]);
  await then(press(page, "Control+ArrowLeft"), [[A, B, [45, 30, 4], D]]);
  await then(clickVoxel(page, C, { hold: ["Control"] }), [[A, B, C, D]]);
  await then(clickVoxel(page, B, { hold: ["Shift", "Control"] }), [[A, B, D], [C]]);
  await clickVoxel(page, D);
  await then(clickVoxel(page, C, { hold: ["Shift", "Alt"] }), [[A, B, C, D]]);
  await clickVoxel(page, B);
  await then(press(page, "Delete"), [[C, D], [A]]);

  for (const state of states.slice(0, -1).reverse()) {
    await press(page, "Control+z");
    expect((await annotationOf(page)).trees).toEqual(state);
  }
  for (const state of states.slice(1)) {
    await press(page, "Control+y");
    expect((await annotationOf(page)).trees).toEqual(state);
  }
  expect((await annotationOf(page)).version).toBe(30);
});

test("tracing goes on from the node before an undo, and straight through the slices", async ({ page, user }) => {
  await trace(page, user, A, B, C);
  await press(page, "Control+z");
  await clickVoxel(page, D);
  expect((await annotationOf(page)).trees).toMatchObject([
    {
      edges: [
        [1, 2],
        [2, 4],
      ],
    },
  ]);
  await clickVoxel(page, D);
  await press(page, "f");
  await clickVoxel(page, [D[0], D[1], 5]);
  expect(await positionsOf(page)).toEqual([[A, B, D, [D[0], D[1], 5]]]);
});

test("after an undo, tracing stays in the tree that it was in", async ({ page, user }) => {
  await trace(page, user, A, B);
  await press(page, "c");
  await clickVoxel(page, C);
  await press(page, "Control+z");
  await clickVoxel(page, D);
  expect(await positionsOf(page)).toEqual([[A, B], [D]]);
  for (const voxel of [C, A, C]) await clickVoxel(page, voxel);
  await press(page, "Control+z");
  expect(await activeNodeOf(page)).toBe(4);
});

test("branch points are a stack, and comments are found again", async ({ page, user }) => {
  await trace(page, user, A);
  await press(page, "b");
  await clickVoxel(page, B);
  await press(page, "b");
  await clickVoxel(page, C);
  await page.mouse.click(...(await screenOf(page, "xy", C)), { button: "right" });
  await page.getByRole("menuitem", { name: "Comment" }).click();
  await expect(page.getByLabel("Comment on node 3")).toBeFocused();
  await page.keyboard.type("ends at a <b>bouton</b>");
  await press(page, "Enter");
  await expect(listItems(page, "Comments")).toHaveText([/^ends at a <b>bouton<\/b>Node 3/]);

  await press(page, "j");
  expect([await activeNodeOf(page), await cameraOf(page)]).toEqual([2, B]);
  await press(page, "j");
  expect([await activeNodeOf(page), (await annotationOf(page)).branchPoints]).toEqual([1, []]);
  await press(page, "n");
  expect([await activeNodeOf(page), await cameraOf(page)]).toEqual([3, C]);
  await press(page, "Control+,");
  expect(page.url()).toMatch(/#32,24,4,0,0.25,2$/);
});

test("trees are made, named, coloured, found, hidden and deleted, and hiding takes no version", async ({
  page,
  user,
}) => {
  await trace(page, user, A);
  await press(page, "c");
  await clickVoxel(page, B);
  await page.getByLabel("Name of the active tree").fill("Axon");
  await press(page, "Enter");
  await page.getByLabel("Colour of the active tree").fill("#00ff00");
  await press(page, "Enter");
  await expect(listItems(page, "Trees")).toHaveText(["Tree 11 node", "Axon1 node"]);
  await listItems(page, "Trees").getByText("Tree 1").click();
  await press(page, "f", "d");
  await clickVoxel(page, D);
  expect(await pixelsAt(page, "xy", [B])).toEqual([[0, 255, 0]]);

  const { version } = await annotationOf(page);
  await press(page, "2");
  await expect(page.getByLabel("Show Axon")).not.toBeChecked();
  const [[red, green]] = await pixelsAt(page, "xy", [B]);
  expect([green - red, (await annotationOf(page)).version]).toEqual([0, version]);

  await press(page, "Control+Shift+f");
  await expect(page.getByLabel("Search trees")).toBeFocused();
  await page.keyboard.type("ax");
  await listItems(page, "Trees").click();
  await page.getByRole("button", { name: "Delete the active tree" }).click();
  await idle(page);
  expect(await positionsOf(page)).toEqual([[A, D]]);
});

test("a preview cannot be edited, and a restore can be undone", async ({ page, user }) => {
  await trace(page, user, A, B);
  await previewVersion(page, 1);
  await clickVoxel(page, C);
  await expect(page.getByText("Version 1 is on show")).toBeVisible();
  await page.getByRole("button", { name: "Restore", exact: true }).click();
  await idle(page);
  expect(await positionsOf(page)).toEqual([[A]]);
  await press(page, "Control+z");
  expect(await positionsOf(page)).toEqual([[A, B]]);
  await expect(listItems(page, "Versions")).toHaveText([
    /Test User/,
    /^Restored version 2Version 4 · .*\d/,
    /^Restored version 1/,
    /^Added node 2 to “Tree 1”/,
    /^Added node 1 to “Tree 1”/,
    /^Created the annotation/,
  ]);
});

test("a colleague follows the tracing, but cannot edit", async ({ page, user, server, openPage }) => {
  const id = await trace(page, user, A);
  const colleague = await openPage(await server.addUser());
  await openViewer(colleague, `/annotations/${id}#32,32,4,0,0.25`);
  await expect(saveState(colleague)).toHaveText("Read only");
  await clickVoxel(page, B);
  await expect.poll(() => positionsOf(colleague)).toEqual([[A, B]]);
  await clickVoxel(colleague, C);
  await expect(colleague.getByText("You may view this annotation, but not edit it")).toBeVisible();
  expect((await annotationOf(colleague)).version).toBe(2);
});

test("edits made while the server is down outlast the tab, and arrive once", async ({
  startServer,
  openPage,
  consoleWatch,
}) => {
  consoleWatch.allowOutage();
  const server = await startServer();
  const [owner, own] = [await server.addUser(), await server.addDataset("offline", writeSmallDataset)];
  const { id } = await owner.api.annotations.create.mutate({ datasetId: own.id });
  const page = await openPage(owner);
  await openViewer(page, `/annotations/${id}#32,32,4,0,0.25`);
  await clickVoxel(page, A);
  await server.kill();
  await expect(saveState(page)).toHaveText("Offline");
  await clickVoxel(page, B);
  await clickVoxel(page, C);
  await expect(saveState(page)).toHaveText("Offline, 2 edits waiting");
  const later = await page.context().newPage();
  await page.close();

  await server.start();
  await openViewer(later, `/annotations/${id}`);
  expect([await positionsOf(later), (await annotationOf(later)).version]).toEqual([[[A, B, C]], 3]);
  await expect.poll(async () => (await owner.api.annotations.get.query({ id })).layers[0].statistics.nodeCount).toBe(3);
});

test("an NML joins the open annotation as one step, and a broken one changes nothing", async ({ page, user }) => {
  await trace(page, user, A);
  const add = (text: string): Promise<void> =>
    page
      .getByLabel("NML files to add")
      .setInputFiles({ name: "cell.nml", mimeType: "text/xml", buffer: Buffer.from(text) });
  const nml = `<things><thing id="1" name="Dendrite" groupId="1"><nodes><node id="1" x="32" y="24" z="4"/></nodes></thing>
    <groups><group id="1" name="Cell 7"/></groups></things>`;
  await add(nml.replace('x="32"', 'x="left"'));
  await expect(page.getByText('cell.nml, line 1: x="left" in <node> is not a number')).toBeVisible();
  await add(nml);
  await expect(listItems(page, "Trees")).toHaveText(["Cell 7", "Dendrite1 node", "Tree 11 node"]);
  await press(page, "Control+z");
  expect(await annotationOf(page)).toMatchObject({ version: 3, groups: [], trees: [{ name: "Tree 1" }] });
});

test("every tab of an annotation passes axe", async ({ page, user }) => {
  await trace(page, user, A, B);
  for (const name of ["Trees", "Comments", "History", "Info"]) {
    await page.getByRole("tab", { name }).click();
    await idle(page);
    const { violations } = await new AxeBuilder({ page }).analyze();
    expect(violations.map(({ id, nodes }) => `${name}: ${id}: ${nodes[0].html}`)).toEqual([]);
  }
});
