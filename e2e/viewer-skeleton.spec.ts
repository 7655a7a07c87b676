import { colorForId } from "@lamella/annotation";
import { annotationPath } from "@lamella/contracts";
import type { Vec3 } from "@lamella/geometry";
import { expect, test } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import { idle, loseAndRestoreContext, openViewer, pictureOf, run, screenOf } from "./harness/viewer";

const TREE = colorForId(1).map((part) => Math.round(part * 255));
const [BLACK, WHITE] = [0, 255].map((value) => [value, value, value]);

test("a skeleton shows its edges and marks near each plane, whole in 3D, and again after a lost context", async ({
  page,
  user,
  server,
  consoleWatch,
}) => {
  const dataset = await server.addDataset("skeleton-pixels", writeSmallDataset);
  const { id } = await user.api.annotations.create.mutate({ datasetId: dataset.id });
  await openViewer(page, `${annotationPath(id)}#32,32,4,0,0.5`);
  await run(page, { type: "setLayer", name: "em", visible: false }, { type: "setDisplay", planesIn3d: "none" });
  const near = async (pane: string, voxel: Vec3, across = 0, down = 0): Promise<readonly number[]> => {
    const [picture, [x, y]] = [await pictureOf(page, pane), await screenOf(page, pane, voxel)];
    return picture.at(x + across - picture.left, y + down - picture.top);
  };
  const click = async (voxel: Vec3, button?: "right"): Promise<void> => {
    await page.mouse.click(...(await screenOf(page, "xy", voxel)), { button });
    await idle(page);
  };
  const nodes: Vec3[] = [
    [10, 30, 4],
    [30, 30, 4],
    [50, 30, 4],
  ];
  const [plain, branch, active] = nodes;

  // Neither the Move tool nor the click that closes a menu places a node.
  for (const key of ["Control+k", "m"]) await page.keyboard.press(key);
  await click([20, 50, 4]);
  for (const key of ["Control+k", "s"]) await page.keyboard.press(key);
  await click([40, 50, 4], "right");
  await page.getByRole("menu").waitFor();
  await click([20, 50, 4]);
  await expect(page.getByRole("menu")).toBeHidden();
  expect(await near("xy", [20, 50, 4])).toEqual(BLACK);

  for (const node of nodes) {
    await click(node);
    if (node === branch) await page.keyboard.press("b");
  }
  const column = await Promise.all([-3, -2, -1, 0, 1, 2, 3].map((down) => near("xy", [20, 30, 4], 0, down)));
  expect(column[3]).toEqual(TREE);
  expect(column.reduce((width, [red]) => width + red / TREE[0], 0)).toBeCloseTo(2, 1);
  expect([await near("xy", plain, 0, 2), await near("xy", plain, 4, 4)]).toEqual([TREE, BLACK]);
  expect(await near("xy", branch, 4, 4)).toEqual(TREE);
  expect(await near("xy", active, 0, 7)).toEqual(WHITE);

  // Slices are 40 nm apart, and the skeleton shows within 50 nm.
  await run(page, "slice.next");
  expect((await near("xy", plain, -2))[0] / TREE[0]).toBeCloseTo(0.55, 1);
  await run(page, "slice.next");
  expect([await near("xy", plain), await near("xy", [20, 30, 4]), await near("3d", plain)]).toEqual([
    BLACK,
    BLACK,
    TREE,
  ]);

  consoleWatch.allow(/Context (Lost|Restored)|CONTEXT_LOST_WEBGL/);
  await loseAndRestoreContext(page);
  expect([await near("xz", plain), await near("3d", plain)]).toEqual([TREE, TREE]);
});
