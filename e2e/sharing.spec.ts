import AxeBuilder from "@axe-core/playwright";
import { floor } from "@lamella/geometry";
import { apiAt, expect, test } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import { clickVoxel, positionsOf, saveState } from "./harness/tracing";
import { openViewer, run, sceneOf } from "./harness/viewer";

test("who may read and edit follows visibility, teams, links, the lock and the archive", async ({
  server,
  user: owner,
}) => {
  const { id: datasetId } = await server.addDataset("for-rights", writeSmallDataset);
  const { id } = await owner.api.annotations.create.mutate({ datasetId });
  const [other, admin] = [await server.addUser(), await server.addUser({ isAdmin: true })];
  const member = await server.addUser({ teams: ["Tracers"] });
  const teamId = (await owner.api.sharing.get.query({ id })).allTeams.find(({ name }) => name === "Tracers")?.id ?? "";
  const rightOf = async (token: string | undefined, secret = ""): Promise<string> => {
    const response = await fetch(`${server.url}/api/v14/annotations/${id}/info?key=${secret}`, {
      headers: token ? { "x-auth-token": token } : {},
    });
    return response.ok ? ((await response.json()).restrictions.allowUpdate ? "edit" : "read") : `${response.status}`;
  };
  const rights = (secret?: string): Promise<string> =>
    Promise.all(
      [owner.token, member.token, other.token, admin.token, undefined].map((token) => rightOf(token, secret)),
    ).then((all) => all.join(" "));
  const after = async (changes: Parameters<typeof owner.api.sharing.change.mutate>[0]["changes"]): Promise<string> => {
    await owner.api.sharing.change.mutate({ id, changes });
    return rights();
  };
  const guestSeesDataset = (): Promise<boolean> =>
    apiAt(server.url)
      .datasets.grant.query({ id: datasetId })
      .then(Boolean, () => false);

  // The owner, a member of the team, another user, an admin, and a guest.
  expect(await rights()).toBe("edit read read read 401");
  expect(await after({ everyoneMayEdit: true })).toBe("edit edit edit edit 401");
  expect([await guestSeesDataset(), await after({ visibility: "public" }), await guestSeesDataset()]).toEqual([
    false,
    "edit edit edit edit read",
    true,
  ]);
  expect(await after({ visibility: "private" })).toBe("edit 404 404 read 401");
  expect(await after({ teams: [{ teamId, mayEdit: false }] })).toBe("edit read 404 read 401");
  expect(await after({ teams: [{ teamId, mayEdit: true }], tags: ["axons"] })).toBe("edit edit 404 read 401");
  expect((await member.api.annotations.list.query({ show: "shared", search: "axons" })).items).toMatchObject([{ id }]);
  await expect(member.api.sharing.get.query({ id })).rejects.toThrow("Only its owner");
  await expect(member.api.sharing.change.mutate({ id, changes: { visibility: "public" } })).rejects.toThrow(
    "Only its owner",
  );
  await expect(other.api.annotations.duplicate.mutate({ id })).rejects.toThrow("There is no annotation");
  await expect(other.api.annotations.merge.mutate({ ids: [id] })).rejects.toThrow("There is no annotation");
  const copy = await member.api.annotations.duplicate.mutate({ id });
  await expect(other.api.annotations.get.query(copy), "a copy of something private is private").rejects.toThrow(
    "There is no annotation",
  );

  const [toView, toEdit] = [
    await owner.api.sharing.addLink.mutate({ id, mayEdit: false }),
    await owner.api.sharing.addLink.mutate({ id, mayEdit: true }),
  ];
  expect([await rights(toView), await rights(toEdit), await rights("wrong")]).toEqual([
    "edit edit read read read",
    "edit edit edit edit read",
    "edit edit 404 read 401",
  ]);
  await owner.api.sharing.revokeLink.mutate({ id, linkId: (await owner.api.sharing.get.query({ id })).links[1].id });
  expect(await rights(toEdit)).toBe("edit edit 404 read 401");
  expect(await after({ isLocked: true })).toBe("read read 404 read 401");
  expect(await after({ isLocked: false, isArchived: true })).toBe("read read 404 read 401");
  const totals = await Promise.all(
    (["mine", "archived"] as const).map(async (show) => (await owner.api.annotations.list.query({ show })).total),
  );
  expect(totals).toEqual([0, 1]);
});

test("a merge has the trees of all, and it and a kept merged view are private if a source is", async ({
  server,
  user,
}) => {
  const { id: datasetId } = await server.addDataset("for-merging", writeSmallDataset);
  const withNodeAt = async (x: number): Promise<string> => {
    const form = new FormData();
    const nml = `<things><parameters/><thing id="1"><nodes><node id="1" x="${x}" y="2" z="3"/></nodes></thing></things>`;
    form.set("datasetId", datasetId);
    form.set("file", new File([nml], "tree.nml"));
    const outcome = await user.api.annotations.import.mutate(form);
    return outcome.status === "imported" ? outcome.id : outcome.reason;
  };
  const ids = [await withNodeAt(11), await withNodeAt(22)];
  const visibilities = async (): Promise<string[]> => {
    const made = [
      await user.api.annotations.create.mutate({ datasetId, sourceIds: ids }),
      await user.api.annotations.merge.mutate({ ids }),
    ];
    return Promise.all(made.map(async (one) => (await user.api.annotations.get.query(one)).visibility));
  };

  const merged = await user.api.annotations.merge.mutate({ ids });
  const nml = await (await user.fetch(`/api/v14/annotations/${merged.id}/download`)).text();
  expect(Array.from(nml.matchAll(/<node [^>]*?\bx="(\d+)/g), ([, x]) => x).sort()).toEqual(["11", "22"]);
  expect(await visibilities()).toEqual(["organization", "organization"]);
  await user.api.sharing.change.mutate({ id: ids[1], changes: { visibility: "private" } });
  expect(await visibilities()).toEqual(["private", "private"]);
  const other = await server.addUser();
  const kept = await other.api.annotations.create.mutate({ datasetId, sourceIds: ids });
  expect((await other.api.annotations.get.query(kept)).visibility, "a source is no longer shared").toBe("private");
});

test("a guest opens a short link to a secret one with the whole view, until it is revoked", async ({
  server,
  user,
  page,
  openPage,
  consoleWatch,
}) => {
  const { id: datasetId } = await server.addDataset("for-sharing", writeSmallDataset);
  const { id } = await user.api.annotations.create.mutate({ datasetId });
  await openViewer(page, `/annotations/${id}#32,32,4,0,0.25`);
  await clickVoxel(page, [20, 24, 4]);
  await page.getByRole("button", { name: "Share", exact: true }).click();
  await page.getByLabel("Who can open it").selectOption("private");
  await page.getByRole("button", { name: "New link to view" }).click();
  const secretLink = await page.getByLabel("Secret link to view").inputValue();
  await page.getByRole("switch", { name: "Locked" }).click({ force: true });
  await expect(saveState(page)).toHaveText("Read only");
  expect((await new AxeBuilder({ page }).include("[role=dialog]").analyze()).violations).toEqual([]);

  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await openViewer(page, secretLink);
  await run(
    page,
    { type: "setLayer", name: "em", opacity: 0.5 },
    { type: "setCamera", position: [9.5, 8.5, 7.5] },
    "copy.shortLink",
  );
  const shortLink = await page.evaluate(() => navigator.clipboard.readText());
  expect(shortLink).toMatch(/\/links\/[\w-]{16}$/);

  const guest = await openPage(server);
  await openViewer(guest, shortLink);
  const { camera, layers } = await sceneOf(guest);
  expect([floor(camera.position), layers[0].opacity, await positionsOf(guest)]).toEqual([
    [9, 8, 7],
    0.5,
    [[[20, 24, 4]]],
  ]);
  await expect(page.getByRole("button", { name: "Follow Guest" })).toBeVisible();
  const [file] = await Promise.all([
    guest.waitForEvent("download"),
    guest.getByRole("button", { name: "Download", exact: true }).click(),
  ]);
  expect(await file.failure()).toBeNull();

  consoleWatch.allow(/status of 401/);
  await user.api.sharing.revokeLink.mutate({ id, linkId: (await user.api.sharing.get.query({ id })).links[0].id });
  await guest.reload();
  await expect(guest).toHaveURL(/\/sign-in/);
});
