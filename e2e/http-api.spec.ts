import { renameSync } from "node:fs";
import { join } from "node:path";
import type { DatasetInfo } from "@lamella/contracts";
import { expect, test, type User } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import { chainNml, uploadForm } from "./harness/nml";

let dataset: DatasetInfo;
test.beforeAll(async ({ server }) => {
  dataset = await server.addDataset("api-cortex", writeSmallDataset);
});

const upload = (user: User, body: FormData | string) =>
  user.fetch("/api/v14/annotations/upload", { method: "POST", body });
const countNodes = (nml: string) => nml.split("<node ").length - 1;

test("buildinfo and health need no token", async ({ server }) => {
  const { httpApiVersioning } = await (await fetch(`${server.url}/api/buildinfo`)).json();
  expect(httpApiVersioning).toEqual({ currentApiVersion: 14, oldestSupportedApiVersion: 14 });
  expect((await fetch(`${server.url}/health`)).status).toBe(200);
});

test("datasets are listed as WEBKNOSSOS's clients read them", async ({ server, user }) => {
  const url = server.url.replace("127.0.0.1", "localhost");
  const response = await fetch(
    `${url}/api/v14/datasets?isActive=true&organizationId=&searchQuery=API-cor&token=${user.token}`,
  );
  const layer = {
    name: "em",
    category: "color",
    elementClass: "uint8",
    boundingBox: { topLeft: [0, 0, 0], width: 64, height: 64, depth: 8 },
    mags: [{ mag: [1, 1, 1] }],
  };
  expect(await response.json()).toMatchObject([
    {
      id: dataset.id,
      name: "api-cortex",
      dataStore: { url },
      dataSource: { scale: { factor: [4, 4, 40], unit: "nanometer" }, dataLayers: [layer] },
    },
  ]);
});

test("an upload can be edited, and downloaded at each version", async ({ user }) => {
  const { annotation, messages } = await (
    await upload(user, uploadForm("axon.nml", chainNml('name="api-cortex"', 3)))
  ).json();
  expect(messages).toEqual([]);
  const path = `/api/v14/annotations/${annotation.id}`;
  const info = async () => (await user.fetch(`${path}/info?timestamp=1`)).json();
  const { annotationLayers, ...rest } = await info();
  expect(rest).toMatchObject({
    id: annotation.id,
    name: "axon",
    typ: "Explorational",
    state: "Active",
    owner: { id: user.id, firstName: "Test", lastName: "User" },
  });

  const actionTracingId = annotationLayers[0].tracingId;
  const actions = [
    { name: "createNode", value: { actionTracingId, treeId: 1, id: 4, position: [9, 9, 3], timestamp: 1 } },
  ];
  const group = {
    version: 1,
    timestamp: 1,
    transactionId: "first",
    transactionGroupCount: 1,
    transactionGroupIndex: 0,
    actions,
  };
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify([group]) };
  expect((await user.fetch(`/tracings/annotation/${annotation.id}/update`, init)).status).toBe(200);
  await expect.poll(info).toMatchObject({ version: 1, annotationLayers: [{ stats: { nodeCount: 4 } }] });

  const newest = await user.fetch(`${path}/download`);
  expect(newest.headers.get("content-disposition")).toBe('attachment; filename="axon.nml"');
  const nml = await newest.text();
  expect(countNodes(nml)).toBe(4);
  expect(nml).toContain(`datasetId="${dataset.id}"`);
  expect(countNodes(await (await user.fetch(`${path}/download?version=0`)).text())).toBe(3);
  expect((await user.fetch(`${path}/download?version=2`)).status).toBe(404);
  expect((await user.fetch(`${path}/download?version=-1`)).status).toBe(400);
});

test("the dataset is found by id before name, and another voxel size is pointed out", async ({ user }) => {
  const nml = chainNml(`name="renamed" datasetId="${dataset.id}"`, 1).replace('z="40"', 'z="25"');
  const { annotation, messages } = await (await upload(user, uploadForm("a.nml", nml))).json();
  expect((await user.api.annotations.get.query({ id: annotation.id })).dataset.id).toBe(dataset.id);
  expect(messages).toEqual([
    { warning: expect.stringContaining("4 × 4 × 25 nm, but that of api-cortex is 4 × 4 × 40 nm") },
  ]);
});

test("an upload that fails says why and leaves nothing", async ({ user }) => {
  const good = chainNml('name="api-cortex"', 3);
  const mixed = uploadForm("good.nml", good);
  mixed.set("bad", new File([good.slice(0, -20)], "bad.nml"));
  const cases: [FormData | string, number, RegExp][] = [
    [mixed, 400, /^bad\.nml, line \d+: /],
    [uploadForm("empty.nml", ""), 400, /^empty\.nml/],
    [uploadForm("a.nml", chainNml('name="elsewhere"', 1)), 400, /“elsewhere”, and there is none of that name/],
    [uploadForm("a.nml", good, { datasetId: "f".repeat(24) }), 404, /There is no dataset with the id f{24}/],
    [new FormData(), 400, /no file was given/],
    [good, 400, /multipart\/form-data/],
  ];
  for (const [body, status, message] of cases) {
    const response = await upload(user, body);
    expect([response.status, (await response.json()).messages]).toEqual([
      status,
      [{ error: expect.stringMatching(message) }],
    ]);
  }
  expect((await user.api.annotations.list.query()).total).toBe(0);
});

test("an annotation can be downloaded while its dataset's folder is away, which keeps its id", async ({
  server,
  user,
}) => {
  const { id: datasetId } = await server.addDataset("api-travelling", writeSmallDataset);
  const { id } = await user.api.annotations.create.mutate({ datasetId, position: [1.5, 2, 3] });
  const [home, away] = [join(server.dataFolder, "datasets", "api-travelling"), join(server.dataFolder, "away")];
  const open = () =>
    user.api.datasets.get.query({ id: datasetId }).then(
      ({ name }) => name,
      (error) => error.message,
    );

  renameSync(home, away);
  await expect.poll(open).toContain("no longer in datasets/");
  expect(await (await user.fetch(`/api/v14/annotations/${id}/download`)).text()).toContain(
    '<editPosition x="1" y="2" z="3"',
  );
  renameSync(away, home);
  await expect.poll(open).toBe("api-travelling");
});

test("view settings belong to one user and have a limit", async ({ server, user }) => {
  const value = { zoom: 1.5, layers: { b: "\0", a: [null] } };
  await user.api.views.save.mutate({ key: "dataset/1", value });
  await expect(user.api.views.save.mutate({ key: "dataset/1", value: "x".repeat(2 ** 20) })).rejects.toThrow(
    "larger than 1024 KiB",
  );
  const body = JSON.stringify({ key: "dataset/1", value: "x".repeat(2 ** 22) });
  expect(
    (
      await user.fetch("/api/trpc/views.save", {
        method: "POST",
        headers: { "content-type": "application/json" },
        body,
      })
    ).status,
  ).toBe(413);
  expect(await user.api.views.get.query({ key: "dataset/1" })).toEqual(value);
  expect(await (await server.addUser()).api.views.get.query({ key: "dataset/1" })).toBeNull();
});
