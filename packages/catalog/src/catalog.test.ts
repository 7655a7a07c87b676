import { afterAll, beforeAll, expect, test } from "vitest";
import { MIGRATIONS } from "../../../scripts/migrations/schema-diff";
import { type ScratchDatabase, startScratchDatabase } from "../../../scripts/testing/scratch-database";
import * as api from "./index";

let database: ScratchDatabase;
let catalog: api.Catalog;
let ada: api.Actor;
beforeAll(async () => {
  database = await startScratchDatabase();
  await api.applyMigrations(database.url, MIGRATIONS);
  catalog = api.openCatalog(database.url, "s".repeat(32));
  await api.addUser(catalog, { email: " Ada@Example.org ", password: "long enough" });
  ada = await api.getUserByEmail(catalog, "ada@example.org");
});
afterAll(async () => {
  await catalog.close();
  await database.remove();
});

const found = (directory) => ({ directory, description: "", properties: {} });
const inventory = (...directories) => api.recordFolders(catalog, directories, directories.map(found));
const list = async (search = "") =>
  (await api.listDatasets(catalog, ada, { search, sortBy: "name", descending: false, offset: 0, limit: 99 })).items;
const names = async (search) => (await list(search)).map(({ name }) => name);

test("of two people with the setup link, exactly one becomes the admin", async () => {
  const [outdated, key] = [await api.createSetupKey(catalog), await api.createSetupKey(catalog)];
  expect([await api.isSetupKey(catalog, outdated), await api.isSetupKey(catalog, key)]).toEqual([false, true]);
  const redeem = (email) => api.redeemSetupKey(catalog, key, { email, password: "long enough" });
  const outcomes = await Promise.allSettled([redeem("a@example.org"), redeem("b@example.org")]);
  expect(outcomes.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  expect(await catalog.db.user.count({ where: { isAdmin: true } })).toBe(1);
});

test("a user who is refused leaves no account and no team", async () => {
  const user = { email: "half@example.org", password: "long enough" };
  await expect(api.addUser(catalog, { ...user, teams: ["Kept?", " "] })).rejects.toThrow("A team's name");
  await expect(api.addAdmin(catalog, user, "has spaces in it")).rejects.toThrow("An API token has");
  await expect(api.getUserByEmail(catalog, user.email)).rejects.toThrow("There is no user");
  expect(await catalog.db.team.count()).toBe(0);
});

test("neither a token nor a password is stored", async () => {
  const token = await api.createToken(catalog, ada, "Script");
  expect(await api.actorOfToken(catalog, token)).toEqual(ada);
  const stored = JSON.stringify([await catalog.db.apikey.findMany(), await catalog.db.account.findMany()]);
  expect([stored.includes(token), stored.includes("long enough")]).toEqual([false, false]);
});

test("names sort as people expect, and a search has no wildcards", async () => {
  await inventory("b", "A10", "a2", "a_2", "Über 100%");
  expect(await names()).toEqual(["a_2", "a2", "A10", "b", "Über 100%"]);
  expect([await names("_"), await names("%"), await names("üBER"), await names("\\\0")]).toEqual([
    ["a_2"],
    ["Über 100%"],
    ["Über 100%"],
    [],
  ]);
});

test("an announced dataset waits for its folder, and one whose folder is gone is not listed", async () => {
  await api.announceDataset(catalog, { directory: "coming", description: "", reason: "Being generated" });
  await inventory();
  const [pending, ...others] = await list();
  expect([pending.status, others]).toEqual(["pending", []]);
  await expect(api.getReadyDataset(catalog, ada, pending.id)).rejects.toThrow("Being generated");
  await inventory("coming");
  await api.withdrawDataset(catalog, "coming");
  expect(await list()).toMatchObject([{ id: pending.id, status: "ready", reason: null }]);
});

test("an annotation's copy keeps the newest version, whatever its text", async () => {
  await inventory("cortex");
  const [id, [dataset]] = [api.newRecordId(), await list()];
  const copy = (version, name) => ({ version, name, description: "", layers: [{ name }], modified: 1000 * version });
  await api.recordAnnotation(catalog, ada, { id, datasetId: dataset.id }, copy(0, "first"));
  await api.updateAnnotationCopy(catalog, id, copy(2, "a\0b\ud800"));
  await api.updateAnnotationCopy(catalog, id, copy(1, "late"));
  const name = "a\uFFFDb\uFFFD";
  expect(await api.getAnnotation(catalog, ada, id)).toMatchObject({
    version: 2,
    name,
    layers: [{ name }],
    modifiedAt: new Date(2000),
  });
});
