import type { Page } from "@playwright/test";
import { apiAt, expect, lamella, test } from "./harness";

async function signIn(page: Page, email: string, password: string): Promise<void> {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Sign in" }).click();
}

test("the link of the first start creates the admin, once", async ({ startServer, openPage }) => {
  const env = { LAMELLA_ADMIN_EMAIL: undefined, LAMELLA_ADMIN_PASSWORD: undefined, LAMELLA_ADMIN_TOKEN: undefined };
  const server = await startServer({ env });
  const [link = "", key] = /http\S+key=(\S+)/.exec(server.command.stdout) ?? [];
  const rival = { name: "Rival", email: "rival@example.org", password: "long enough" };
  const create = apiAt(server.url).account.createFirstAdmin.mutate;
  await expect(create({ ...rival, key: "guessed" })).rejects.toThrow("This link has been used");
  await expect(create({ ...rival, key, password: "short" })).rejects.toThrow("A password has 8 to 128 characters");

  const page = await openPage(server);
  await page.goto(link);
  await page.getByLabel("Name").fill("First Admin");
  await page.getByLabel("Email").fill("First@Example.org");
  await page.getByLabel("Password").fill("long enough");
  await page.getByRole("button", { name: "Create account" }).click();
  await page.waitForURL("/");
  const me = await (await page.request.get("/api/trpc/account.me")).json();
  expect(me.result.data).toMatchObject({
    id: expect.stringMatching(/^[0-9a-f]{24}$/),
    email: "first@example.org",
    isAdmin: true,
  });

  await page.goto(link);
  await expect(page.getByRole("heading")).toHaveText("This link no longer works");
  await expect(create({ ...rival, key })).rejects.toThrow("This link has been used");
});

for (const host of ["127.0.0.1", "localhost"]) {
  test(`signing in at ${host} leads back to the page that was asked for`, async ({
    server,
    user,
    openPage,
    consoleWatch,
  }) => {
    consoleWatch.allow(/401.*sign-in\/email/);
    const page = await openPage(server);
    const wanted = `http://${host}:${new URL(server.url).port}/?tab=1#position`;
    await page.goto(wanted);
    await signIn(page, user.email, "not the password");
    await expect(page.getByRole("main").getByRole("alert")).toHaveText("Invalid email or password");
    await signIn(page, user.email, user.password);
    await page.waitForURL(wanted);
    await expect(page.getByText(user.name)).toBeVisible();
  });
}

test("after ten wrong passwords even the right one has to wait", async ({ server, user }) => {
  const attempt = async (password: string) => {
    const headers = { "content-type": "application/json", origin: server.url };
    const body = JSON.stringify({ email: user.email, password });
    return (await fetch(`${server.url}/api/auth/sign-in/email`, { method: "POST", headers, body })).status;
  };
  expect(await attempt(user.password)).toBe(200);
  for (let count = 0; count < 10; count++) expect(await attempt("not the password")).toBe(401);
  expect(await attempt(user.password)).toBe(429);
});

test("lamella user adds accounts, tokens and passwords beside a running server", async ({ server, openPage }) => {
  const user = (...args: string[]) => lamella(["user", ...args, "--data", server.dataFolder]);
  expect(await user("add", "cli@example.org", "--admin", "--team", "Tracers")).toMatchObject({ code: 0 });
  expect(await user("add", "CLI@example.org")).toEqual({
    code: 1,
    stdout: "",
    stderr: "lamella: There is already a user cli@example.org.\n",
  });
  expect(await user("token", "nobody@example.org")).toEqual({
    code: 1,
    stdout: "",
    stderr: "lamella: There is no user nobody@example.org.\n",
  });

  const { stdout: token } = await user("token", "cli@example.org");
  expect(token).toMatch(/^\w+\n$/);
  expect(await apiAt(server.url, token.trim()).account.me.query()).toMatchObject({
    name: "cli",
    isAdmin: true,
    teams: [{ name: "Tracers" }],
  });

  const page = await openPage(server);
  await page.goto("/");
  await signIn(page, "cli@example.org", (await user("password", "cli@example.org")).stdout.trim());
  await page.waitForURL("/");
});
