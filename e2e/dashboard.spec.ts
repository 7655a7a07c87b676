import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { DatasetInfo } from "@lamella/contracts";
import type { Page } from "@playwright/test";
import { apiAt, expect, test } from "./harness";
import { drop, expectSound, open } from "./harness/dashboard";
import { writeSmallDataset } from "./harness/datasets";
import { chainNml, uploadForm } from "./harness/nml";

const LONG_NAME = `dash-${"very_long_".repeat(12)}<b>name`;
const ANNOTATION_URL = /\/annotations\/[0-9a-f]{24}/;

let dataset: DatasetInfo;
test.beforeAll(async ({ server }) => {
  dataset = await server.addDataset("dash-cortex", (folder) => writeSmallDataset(folder, "Layer 4 of a mouse"));
  await server.addDataset(LONG_NAME, writeSmallDataset);
});

const card = (page: Page, name: string) =>
  page.getByRole("listitem").filter({ has: page.getByRole("heading", { name, exact: true }) });

test("datasets appear by themselves: a good one with its thumbnail, a broken one with the reason", async ({
  server,
  page,
}) => {
  await open(page, "/");
  await page.getByLabel("Search datasets").fill("dash-");
  await expect(card(page, "dash-cortex")).toContainText("64 × 64 × 8 voxels of 4 × 4 × 40 nm");
  await expect
    .poll(() =>
      card(page, "dash-cortex")
        .locator("img")
        .evaluate((image: HTMLImageElement) => image.naturalWidth),
    )
    .toBeGreaterThan(0);

  const folder = join(server.dataFolder, "datasets", "dash-late");
  mkdirSync(folder);
  writeFileSync(join(folder, "datasource-properties.json"), "{");
  await expect(card(page, "dash-late")).toContainText("datasets/dash-late/datasource-properties.json");
  await expect(card(page, "dash-late")).not.toContainText(server.dataFolder);
  await expectSound(page);

  const mended = join(server.dataFolder, "mended");
  await writeSmallDataset(mended);
  for (const name of ["em", "datasource-properties.json"]) renameSync(join(mended, name), join(folder, name));
  await expect(card(page, "dash-late").getByRole("button", { name: "New annotation" })).toBeVisible();

  await page.getByLabel("Order").selectOption("Name, Z to A");
  await expect(page.getByRole("heading", { level: 2 })).toHaveText([LONG_NAME, "dash-late", "dash-cortex"]);
  await page.getByLabel("Search datasets").fill("%");
  await expect(page.getByText("No datasets match “%”")).toBeVisible();
});

test("a new annotation is made with the keyboard alone", async ({ page, user }) => {
  await open(page, "/");
  await page.getByLabel("Search datasets").pressSequentially("layer 4 of");
  await expect(page.getByRole("heading", { level: 2 })).toHaveText(["dash-cortex"]);
  for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await page.waitForURL(ANNOTATION_URL);
  expect((await user.api.annotations.list.query()).items).toMatchObject([{ dataset: { id: dataset.id } }]);
});

test("my annotations have statistics, search, order, pages and a download", async ({ page, user }) => {
  await open(page, "/annotations");
  await expect(page.getByText("No annotations yet")).toBeVisible();
  await expectSound(page);

  for (const [index, name] of [
    LONG_NAME,
    ...Array.from({ length: 25 }, (_, i) => `${i % 2 ? "cell" : "Cell"} ${i + 1}`),
  ].entries()) {
    const body = uploadForm(`${name}.nml`, chainNml('name="dash-cortex"', index + 2));
    expect((await user.fetch("/api/v14/annotations/upload", { method: "POST", body })).status).toBe(200);
  }
  await page.reload();
  const names = page.locator("tbody td:first-child");
  await expect(page.locator("tbody tr").first().getByRole("cell")).toContainText([
    "Cell 25",
    "dash-cortex",
    "1",
    "27",
    "1",
  ]);
  await page.getByRole("button", { name: "Page 2" }).click();
  await expect(names).toHaveText([LONG_NAME]);
  await expectSound(page);

  await page.getByRole("button", { name: "Name", exact: true }).click();
  await expect(names.nth(1)).toHaveText("cell 2");
  await page.getByLabel("Search annotations").fill("CELL 17");
  await expect(names).toHaveText(["Cell 17"]);
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Download Cell 17" }).click();
  expect((await download).suggestedFilename()).toBe("Cell 17.nml");
});

test("a dropped NML of a known dataset opens", async ({ page }) => {
  await open(page, "/annotations");
  await drop(page, "axon.nml", chainNml('name="dash-cortex"', 3));
  await page.waitForURL(ANNOTATION_URL);
});

test("an NML of an unknown dataset asks which, and what was left out is shown", async ({ page }) => {
  await open(page, "/annotations");
  await drop(page, "axon.nml", chainNml('name="elsewhere"', 3, '<volume id="0" name="Somata" location="data.zip"/>'));
  const dialog = page.getByRole("dialog");
  await expect(dialog).toContainText("“elsewhere”, and there is none of that name here");
  await expectSound(page);
  await dialog.getByRole("combobox").fill("dash-cor");
  await page.getByRole("option", { name: "dash-cortex" }).click();
  await dialog.getByRole("button", { name: "Import" }).click();
  await expect(dialog).toContainText("The layer “Somata” has no voxels, because data.zip did not come with it");
  await expect(dialog.getByRole("link", { name: "Open the annotation" })).toHaveAttribute("href", ANNOTATION_URL);
  await page.keyboard.press("Escape");
  await expect(page.locator("tbody tr")).toContainText(["axon"]);
});

test("a malformed NML is refused with its line", async ({ page, consoleWatch }) => {
  consoleWatch.allow(/400.*annotations\.import/);
  await open(page, "/annotations");
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Import NML or ZIP" }).click();
  await (await chooser).setFiles({
    name: "cut.nml",
    mimeType: "text/xml",
    buffer: Buffer.from("<things>\n<thing id='1'>\n</things>"),
  });
  await expect(page.getByRole("dialog", { name: "Nothing was imported" })).toContainText("cut.nml, line 3");
  await expect(page.getByText("No annotations yet")).toBeVisible();
});

test("a list that cannot be loaded says so, and recovers", async ({ page, consoleWatch }) => {
  consoleWatch.allow(/ERR_FAILED/);
  await page.route("**/api/trpc/*", (route) => route.abort());
  await page.goto("/account");
  await expect(page.getByText("The tokens could not be loaded. The server cannot be reached.")).toBeVisible();
  await expectSound(page);
  await page.unrouteAll();
  await page.getByRole("button", { name: "Try again" }).click();
  await expect(page.getByRole("cell", { name: "Tests", exact: true })).toBeVisible();
});

test("the account page makes and revokes tokens, changes the password and signs out", async ({
  server,
  page,
  user,
}) => {
  await open(page, "/account");
  await page.getByRole("button", { name: "New token" }).click();
  await page.getByLabel("What is it for?").fill("Notebook");
  await page.keyboard.press("Enter");
  const me = apiAt(server.url, await page.getByLabel("Your new token").inputValue()).account.me;
  expect((await me.query()).id).toBe(user.id);
  await page.keyboard.press("Escape");
  await expect(page.getByRole("dialog")).toBeHidden();
  await expectSound(page);
  await page.getByRole("button", { name: "Revoke Notebook" }).click();
  await expect(page.getByRole("cell", { name: "Notebook", exact: true })).toBeHidden();
  await expect(me.query()).rejects.toThrow("This API token is not valid");

  await page.getByLabel("Current password").fill(user.password);
  await page.getByLabel("New password").fill("a better password");
  await page.getByRole("button", { name: "Change password" }).click();
  await expect(page.getByText("Password changed")).toBeVisible();
  await page.getByRole("button", { name: user.name }).click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await page.waitForURL("/sign-in");
  await expect(page.getByRole("button", { name: "Sign in" })).toBeEnabled();
  await expectSound(page);
  const signIn = async (password: string) =>
    (await page.request.post("/api/auth/sign-in/email", { data: { email: user.email, password } })).status();
  expect([await signIn(user.password), await signIn("a better password")]).toEqual([401, 200]);
});
