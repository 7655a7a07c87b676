import { readFile } from "node:fs/promises";
import AxeBuilder from "@axe-core/playwright";
import type { DatasetInfo } from "@lamella/contracts";
import { floor, type Vec3 } from "@lamella/geometry";
import type { Page } from "@playwright/test";
import { expect, test } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import { activeSegmentOf, dragThrough, idsAt, setOption, takeTool } from "./harness/painting";
import { annotationOf, clickVoxel, listItems, positionsOf, saveState } from "./harness/tracing";
import { idle, openViewer, pixelsAt, press, run, sceneOf, screenOf } from "./harness/viewer";

const VIEW = "#20,20,4,0,0.2";
const at = (x: number, y: number): Vec3 => [x, y, 4];
/** Two strokes that cross, within one bucket. */
const [ACROSS, DOWN] = [
  [at(6, 16), at(26, 16)],
  [at(16, 6), at(16, 26)],
];
const PROBES = [at(8, 16), at(16, 16), at(16, 24)];

let dataset: DatasetInfo;
test.beforeAll(async ({ server }) => {
  dataset = await server.addDataset("for-collaboration", writeSmallDataset);
});

async function choose(page: Page, button: string | RegExp, item: string): Promise<void> {
  await page.getByRole("button", { name: button }).click();
  await page.getByRole("menuitem", { name: item, exact: true }).click();
}

/** While it is cut, a page's sockets are closed, although the page itself still loads. */
async function cuttable(page: Page): Promise<(isCut: boolean) => Promise<void>> {
  let isCut = false;
  const sockets = new Set<{ close(): Promise<void> }>();
  await page.routeWebSocket(/\/live$/, (socket) => {
    if (isCut) return socket.close();
    sockets.add(socket).add(socket.connectToServer());
  });
  return async (cut) => {
    isCut = cut;
    if (cut) for (const socket of sockets) await socket.close();
  };
}

test("two people trace and paint together, each undoes their own, and one works on without a connection", async ({
  server,
  user,
  page: a,
  openPage,
  consoleWatch,
}) => {
  const colleague = await server.addUser({ name: "Second User" });
  const b = await openPage(colleague);
  const setCut = await cuttable(b);
  const { id } = await user.api.annotations.create.mutate({ datasetId: dataset.id });
  await user.api.sharing.change.mutate({ id, changes: { everyoneMayEdit: true } });
  await Promise.all([a, b].map((page) => openViewer(page, `/annotations/${id}${VIEW}`)));
  const everywhere = async <Value>(read: (page: Page) => Promise<Value>, expected: Value): Promise<void> => {
    for (const page of [a, b]) await expect.poll(() => read(page)).toEqual(expected);
  };
  const nodesOf = async (page: Page): Promise<string[]> => (await positionsOf(page)).flat().map(String).sort();

  await test.step("both trace at once, and see each other", async () => {
    await Promise.all([clickVoxel(a, at(30, 10)), clickVoxel(b, at(30, 30))]);
    await everywhere(nodesOf, ["30,10,4", "30,30,4"]);
    const pane = a.getByRole("region", { name: "XY pane" });
    await b.mouse.move(...(await screenOf(b, "xy", at(10, 30))));
    const [x, y] = await screenOf(a, "xy", at(10, 30));
    const cursor = pane.getByRole("img", { name: `${colleague.name}'s cursor` });
    await expect
      .poll(async () =>
        Math.hypot(...(await cursor.boundingBox().then((box) => [(box?.x ?? 0) - x, (box?.y ?? 0) - y]))),
      )
      .toBeLessThan(6);
    await expect(pane.getByRole("img", { name: `${colleague.name}'s active node` })).toBeVisible();
  });

  await test.step("one follows the other, until they move themselves", async () => {
    await a.getByRole("button", { name: `Follow ${colleague.name}` }).click();
    await run(b, { type: "setCamera", position: [18.5, 18.5, 4.5] });
    await expect.poll(async () => floor((await sceneOf(a)).camera.position)).toEqual(at(18, 18));
    await run(a, { type: "setCamera", position: [20.5, 20.5, 4.5] });
    await expect(a.getByRole("status", { name: "Following" })).toBeHidden();
  });

  await takeTool(a, "Brush");
  await expect.poll(async () => (await annotationOf(b)).volumeLayers.length).toBe(1);
  await takeTool(b, "Brush");
  for (const page of [a, b]) await setOption(page, "Brush size", 3);
  const [mine, theirs] = [await activeSegmentOf(a), await activeSegmentOf(b)];
  expect(mine).not.toBe(theirs);

  await test.step("both paint in one bucket at once, and one undoes only their own", async () => {
    await Promise.all([dragThrough(a, ACROSS), dragThrough(b, DOWN)]);
    await everywhere((page) => idsAt(page, [PROBES[0], PROBES[2]]), [mine, theirs]);
    await press(a, "Control+z");
    await everywhere((page) => idsAt(page, PROBES), ["0", expect.stringMatching(`^(0|${theirs})$`), theirs]);
    await everywhere(nodesOf, ["30,10,4", "30,30,4"]);
  });

  await test.step("one goes offline, edits, reloads and catches up; an edit that no longer fits comes back", async () => {
    consoleWatch.allowOutage();
    await setCut(true);
    await expect(saveState(b)).toHaveText("Offline");
    await dragThrough(b, [at(6, 24), at(10, 24)]);
    await takeTool(b, "Skeleton");
    await clickVoxel(b, at(34, 30));
    await expect(saveState(b)).toHaveText("Offline, 2 edits waiting");
    await press(a, "Control+y");
    await takeTool(a, "Skeleton");
    await clickVoxel(a, at(30, 30));
    await press(a, "Delete");
    await b.reload();
    await setCut(false);
    await idle(b);
    await everywhere((page) => idsAt(page, [at(8, 24), PROBES[0]]), [theirs, mine]);
    await everywhere(nodesOf, ["30,10,4"]);
    const refused = b.getByRole("status", { name: "Refused edits" });
    await expect(refused).toContainText(/An edit was taken back: (Node|Tree) \d+ does not exist/);
    const [file] = await Promise.all([
      b.waitForEvent("download"),
      refused.getByRole("button", { name: "Download" }).click(),
    ]);
    expect(JSON.parse(await readFile(await file.path(), "utf8"))[0].transaction.actions[0].nodes[0].position).toEqual(
      at(34, 30),
    );
  });

  await test.step("a restore of everything reaches the other, and is undone", async () => {
    await choose(a, "More for this annotation", "Reset to the first version");
    await everywhere(async (page) => [(await annotationOf(page)).volumeLayers, await nodesOf(page)], [[], []]);
    await press(a, "Control+z");
    await everywhere(nodesOf, ["30,10,4"]);
    await everywhere((page) => idsAt(page, [at(8, 24), PROBES[0]]), [theirs, mine]);
  });
});

test("versions are named, filtered, compared and duplicated, and annotations are merged, viewed together and tried in a sandbox", async ({
  user,
  page,
}) => {
  const voxelsAndNodes = async (): Promise<unknown[]> => [
    await idsAt(page, PROBES),
    (await positionsOf(page)).flat().length,
  ];
  const arriveAt = async (path: RegExp, leave: () => Promise<void>): Promise<string> => {
    await Promise.all([page.waitForEvent("load"), leave()]);
    await expect(page).toHaveURL(path);
    await idle(page);
    return (await annotationOf(page)).id;
  };

  await openViewer(page, `/datasets/x-${dataset.id}/sandbox${VIEW}`);
  await clickVoxel(page, at(30, 10));
  await takeTool(page, "Brush");
  await setOption(page, "Brush size", 3);
  await dragThrough(page, ACROSS);
  expect((await user.api.annotations.list.query()).total, "a sandbox stores nothing").toBe(0);
  const id = await arriveAt(/annotations\/\w{24}/, () =>
    page.getByRole("button", { name: "Keep as an annotation" }).click(),
  );
  expect(await voxelsAndNodes()).toEqual([["1", "1", "0"], 1]);

  await takeTool(page, "Brush");
  await setOption(page, "Brush size", 3);
  await setOption(page, "Active segment", 7);
  await dragThrough(page, DOWN);
  await dragThrough(page, [at(6, 16), at(9, 16)], { hold: ["Control", "Shift"] });

  await test.step("name, filter and compare", async () => {
    await page.getByRole("tab", { name: "History" }).click();
    await expect(listItems(page, "Versions").nth(2)).toContainText("Painted segment 7Version 2 · Volume");
    await choose(page, "More for version 1", "Name this version");
    await page.getByLabel("Name of version 1").fill("First draft");
    await page.keyboard.press("Enter");
    await page.getByRole("button", { name: "Only named versions" }).click();
    await expect(listItems(page, "Versions")).toHaveText([/^First draft: /]);
    await choose(page, "More for version 1", "Compare with the newest");
    await idle(page);
    await expect(page).toHaveURL(/\?version=3&compare=1#/);
    await page.reload();
    await idle(page);
    const [removed, added] = await pixelsAt(page, "xy", [PROBES[0], PROBES[2]]);
    expect([removed[0] - removed[1], added[1] - added[0]].map((lead) => lead > 15)).toEqual([true, true]);
    await page.getByRole("tab", { name: "History" }).click();
    await expect(listItems(page, "Versions")).toHaveCount(5);
    expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
  });

  await arriveAt(new RegExp(`annotations/(?!${id})`), () => choose(page, "More for version 1", "Duplicate it"));
  expect([(await annotationOf(page)).version, await voxelsAndNodes()]).toEqual([1, [["1", "1", "0"], 1]]);

  const merge = async (button: string): Promise<void> => {
    await choose(page, "More for this annotation", "Merge with other annotations");
    await page
      .getByPlaceholder("Search, or paste a link")
      .fill(`${page.url().split("/annotations")[0]}/annotations/${id}`);
    await page.getByRole("option", { name: id.slice(-6) }).click();
    await page.getByRole("dialog").getByRole("heading").click();
    await page.getByRole("button", { name: button }).click();
  };
  await merge("Add to this one");
  await expect(page.getByRole("dialog")).toBeHidden();
  const [kept, crossing, down] = await idsAt(page, PROBES);
  expect([kept, crossing === down, ["0", "1"].includes(down), (await positionsOf(page)).length]).toEqual([
    "1",
    true,
    false,
    2,
  ]);
  await press(page, "Control+z");
  await arriveAt(/annotations\/merged\?ids=/, () => merge("View together"));
  expect([await voxelsAndNodes(), (await user.api.annotations.list.query()).total]).toEqual([[["1", "3", "3"], 2], 2]);

  await test.step("a ZIP that was downloaded joins an open annotation", async () => {
    const buffer = Buffer.from(await (await user.fetch(`/api/v14/annotations/${id}/download`)).arrayBuffer());
    const answer = await user.fetch(`/api/v14/annotations/${id}/duplicate?version=0`, { method: "POST" });
    await openViewer(page, `/annotations/${((await answer.json()) as { id: string }).id}${VIEW}`);
    await page.getByLabel("NML files to add").setInputFiles({ name: "work.zip", mimeType: "application/zip", buffer });
    await expect(page.getByText("Added 1 tree with 1 node and 1 volume layer")).toBeVisible();
    expect(await voxelsAndNodes()).toEqual([["0", "7", "7"], 1]);
  });
});
