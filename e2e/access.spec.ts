import { readdirSync } from "node:fs";
import { join } from "node:path";
import { GRANT_HEADER, statePath } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";
import { appRouter } from "../apps/web/src/api/router";
import { COMPATIBLE_ROUTES } from "../apps/web/src/compat/dispatch";
import { expect, ROOT, test, type User } from "./harness";
import { writeSmallDataset } from "./harness/datasets";

// The routes come from the code, so that a new one is checked without anyone having to remember it.

const json = { "content-type": "application/json" };

let owner: User;
let datasetId: string;
let annotationId: string;
test.beforeAll(async ({ server }) => {
  owner = await server.addUser();
  datasetId = (await server.addDataset("access-cortex", writeSmallDataset)).id;
  annotationId = (await owner.api.annotations.create.mutate({ datasetId })).id;
});

/** The paths of the web app's files with this name, with their parameters filled in. */
const pathsOf = (fileName: string): string[] =>
  readdirSync(join(ROOT, "apps/web/src/app"), { recursive: true, encoding: "utf8" })
    .map((file) => `/${file.replaceAll("\\", "/")}`)
    .filter((file) => file.endsWith(`/${fileName}`))
    .map((file) => file.slice(0, -fileName.length - 1).replace(/\/\(.*?\)/g, "") || "/")
    .map((path) => path.replace(/\[.*?\]/, path.startsWith("/datasets") ? `access-cortex-${datasetId}` : annotationId));

const strangers = (): Record<string, string>[] => [
  {},
  { "x-auth-token": "not-a-token-of-anyone" },
  { [GRANT_HEADER]: signGrant({ kind: "service" }, "the secret of another installation") },
];

test("every page sends a stranger to the sign-in page and tells nothing", async ({ server }) => {
  const pages = pathsOf("page.tsx").filter((path) => !["/sign-in", "/setup"].includes(path));
  expect(pages).toContain("/account");
  for (const path of pages) {
    const response = await fetch(server.url + path, { redirect: "manual" });
    expect([path, response.status, response.headers.get("location")]).toEqual([
      path,
      307,
      expect.stringMatching(/^\/sign-in/),
    ]);
    expect(await response.text()).not.toContain("voxelSize");
  }
});

test("every procedure and route refuses a stranger", async ({ server }) => {
  const procedures = Object.entries(appRouter._def.procedures as unknown as Record<string, { _def: { type: string } }>)
    // A guest's views are neither kept nor read.
    .filter(([name]) => !["account.createFirstAdmin", "views.get", "views.save"].includes(name))
    .map(([name, { _def }]) => {
      const input = JSON.stringify({ id: name.startsWith("datasets") ? datasetId : annotationId });
      return _def.type === "query" ? `GET /api/trpc/${name}?input=${input}` : `POST /api/trpc/${name}`;
    });
  const compatible = Object.keys(COMPATIBLE_ROUTES).map((route) =>
    route.replace(" ", " /api/v14/").replace(":id", annotationId),
  );
  const others = pathsOf("route.ts").filter((path) => !/^\/(health|api\/(buildinfo|auth|trpc|v14))/.test(path));
  expect(others.toSorted()).toEqual(["/api/internal/inventory", `/api/internal/trpc/${annotationId}`]);
  const tracings = `/tracings/annotation/${annotationId}`;
  const routes = [
    ...procedures,
    ...compatible,
    "PUT /api/internal/inventory",
    "POST /api/internal/trpc/grantForToken",
    `GET ${tracings}/state`,
    `GET ${tracings}/newestVersion`,
    `GET ${tracings}/updateActionLog`,
    `POST ${tracings}/update`,
    ...["", "/bucketList"].map((route) => `GET ${tracings}${route}`),
    ...["buckets", "unpack", "zip", "copy", "duplicate", "resetToBase"].map((route) => `POST ${tracings}/${route}`),
    ...["skeleton/x", "volume/x", "volume/x/allDataZip"].map(
      (route) => `GET /tracings/${route}?annotationId=${annotationId}`,
    ),
    `POST /tracings/volume/x/data?annotationId=${annotationId}`,
    `GET /data/datasets/${datasetId}/thumbnail`,
    `GET /data/exports/${annotationId}`,
    "PUT /data/transforms",
    "POST /data/uploads",
    `PATCH /data/uploads/${owner.id}-${annotationId}`,
  ];
  for (const route of routes) {
    const [method, path] = route.split(" ");
    for (const headers of strangers()) {
      const response = await fetch(server.url + path, {
        method,
        headers: { ...json, ...headers },
        body: method === "GET" ? undefined : "{}",
      });
      expect.soft(response.status, route).toBe(401);
    }
  }
});

test("nobody signs up, and the auth library's other routes are closed", async ({ page }) => {
  for (const path of ["sign-up/email", "update-user", "api-key/create", "request-password-reset"]) {
    const data = { name: "x", email: "x@example.org", password: "long enough", isAdmin: true };
    expect((await page.request.post(`/api/auth/${path}`, { data })).status(), path).toBe(404);
  }
});

test("a user's token or grant is no service's grant", async ({ server }) => {
  const headers = { ...json, [GRANT_HEADER]: await owner.api.annotations.grant.query({ id: annotationId }) };
  const body = JSON.stringify({ directories: [], changed: [] });
  expect((await owner.fetch("/api/internal/inventory", { method: "PUT", headers, body })).status).toBe(401);
  const other = await owner.api.annotations.create.mutate({ datasetId });
  expect((await fetch(server.url + statePath(annotationId), { headers })).status).toBe(200);
  for (const route of ["copy", "zip"])
    expect(
      (await fetch(`${server.url}/tracings/annotation/${annotationId}/${route}`, { method: "POST", headers, body }))
        .status,
    ).toBe(403);
  expect((await fetch(server.url + statePath(other.id), { headers })).ok).toBe(false);
});

test("another user, even an admin, reads an annotation but cannot change it", async ({ server }) => {
  const reader = await server.addUser({ isAdmin: true });
  expect(await reader.api.annotations.get.query({ id: annotationId })).toMatchObject({
    access: "read",
    owner: { id: owner.id },
  });
  expect((await reader.fetch(`/api/v14/annotations/${annotationId}/download`)).status).toBe(200);
  expect((await reader.api.annotations.list.query()).total).toBe(0);

  const actions = [{ name: "updateMetadataOfAnnotation", value: { description: "Mine now" } }];
  const group = {
    version: 1,
    timestamp: 1,
    transactionId: "first",
    transactionGroupCount: 1,
    transactionGroupIndex: 0,
    actions,
  };
  const update = (user: User) =>
    user.fetch(`/tracings/annotation/${annotationId}/update`, {
      method: "POST",
      headers: json,
      body: JSON.stringify([group]),
    });
  expect((await update(reader)).status).toBe(403);
  expect((await update(owner)).status).toBe(200);
});

test("a token is revoked only by its user, and then works nowhere", async ({ user }) => {
  const [{ id }] = (await user.api.account.tokens.query()).items;
  await expect(owner.api.account.revokeToken.mutate({ id })).rejects.toThrow("You have no API token");
  await user.api.account.revokeToken.mutate({ id });
  expect((await user.fetch("/api/v14/datasets")).status).toBe(401);
  expect((await user.fetch(`/tracings/annotation/${annotationId}/newestVersion`)).status).toBe(401);
});

test("the session cookie writes only for the server's own pages", async ({ server, page }) => {
  const statuses = async (origin: string) => {
    const post = async (path: string, data: object) =>
      (await page.request.post(path, { data, headers: { origin } })).status();
    return [
      await post("/api/trpc/annotations.create", { datasetId }),
      await post("/api/v14/annotations/upload", {}),
      await post("/api/auth/sign-out", {}),
    ];
  };
  for (const origin of ["http://127.0.0.1:1", "null"]) expect(await statuses(origin)).toEqual([403, 403, 403]);
  expect(await statuses(server.url)).toEqual([200, 400, 200]);
  expect((await page.request.get("/api/trpc/account.me")).status()).toBe(401);
});
