import { expect, test } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import { positionsOf } from "./harness/tracing";
import { openViewer } from "./harness/viewer";

test("a script uploads, races, repeats and reverts through the one port, and an open page follows", async ({
  page,
  user,
  server,
}) => {
  await server.addDataset("for-scripts", writeSmallDataset);
  const form = new FormData();
  const nml = `<things><parameters><experiment name="for-scripts"/></parameters>
    <thing id="1"><nodes><node id="1" x="1" y="1" z="1"/></nodes></thing></things>`;
  form.set("start.nml", new Blob([nml]), "start.nml");
  const { id } = (await (await user.fetch("/api/v14/annotations/upload", { method: "POST", body: form })).json())
    .annotation;
  const json = async (path: string) => (await user.fetch(path)).json();
  const [{ tracingId: actionTracingId }] = (await json(`/api/v14/annotations/${id}/info`)).annotationLayers;
  await openViewer(page, `/annotations/${id}`);

  async function update(
    version: number,
    transactionId: string,
    name: string,
    value: object,
    as = user,
  ): Promise<number> {
    const actions = [{ name, value: { actionTracingId, ...value } }];
    const body = JSON.stringify([
      { version, transactionId, transactionGroupCount: 1, transactionGroupIndex: 0, timestamp: 1, actions },
    ]);
    const headers = { "content-type": "application/json" };
    return (await as.fetch(`/tracings/annotation/${id}/update`, { method: "POST", headers, body })).status;
  }
  const addNode = (x: number): Promise<number> =>
    update(1, `add-${x}`, "createNode", { treeId: 1, id: x, position: [x, 2, 2], timestamp: 1 });

  const racers = [10, 20, 30];
  const answers = await Promise.all(racers.map(addNode));
  expect(answers.toSorted()).toEqual([200, 409, 409]);
  const winner = racers[answers.indexOf(200)];
  expect(await addNode(winner)).toBe(200);
  expect(await update(2, "missing", "deleteNode", { treeId: 1, nodeId: 99 })).toBe(400);
  expect(await update(2, "foreign", "deleteTree", { id: 1 }, await server.addUser())).toBe(403);
  expect(await json(`/tracings/annotation/${id}/newestVersion`)).toEqual({ version: 1 });
  await expect
    .poll(() => positionsOf(page))
    .toEqual([
      [
        [1, 1, 1],
        [winner, 2, 2],
      ],
    ]);

  expect(await update(2, "back", "revertToVersion", { sourceVersion: 0 })).toBe(200);
  await expect.poll(() => positionsOf(page)).toEqual([[[1, 1, 1]]]);
  expect(await json(`/tracings/annotation/${id}/updateActionLog`)).toMatchObject([
    { version: 2, value: [{ name: "revertToVersion", value: { actionAuthorId: user.id } }] },
    { version: 1, value: [{ name: "createNode" }] },
  ]);
  expect(await (await user.fetch(`/api/v14/annotations/${id}/download?version=1`)).text()).toContain(`x="${winner}"`);
});
