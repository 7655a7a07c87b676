import { once } from "node:events";
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "../apps/cli/src/installation/ports";
import { startScratchDatabase } from "../scripts/testing/scratch-database";
import { ADMIN, apiAt, Command, expect, lamella, ROOT, type Server, test } from "./harness";
import { writeSmallDataset } from "./harness/datasets";
import { descendants, survivors } from "./harness/processes";

let scratch: string;
test.beforeAll(() => {
  scratch = mkdtempSync(join(tmpdir(), "lamella-serve-"));
  chmodSync(scratch, 0o755);
});
test.afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const processesOf = (server: Server) => descendants(Number(server.command.process.pid));
const adminOf = (server: { url: string }) => apiAt(server.url, ADMIN.LAMELLA_ADMIN_TOKEN);
const failure = (message: RegExp) => ({
  code: 1,
  stdout: "",
  stderr: expect.stringMatching(new RegExp(`^lamella: .*${message.source}.*\n$`)),
});

test("a port in use is refused before anything is written", async () => {
  const holder = createServer().listen(0, "127.0.0.1");
  await once(holder, "listening");
  const { port } = holder.address() as AddressInfo;
  const data = join(scratch, "never");
  expect(await lamella(["serve", "--data", data, "--port", `${port}`])).toEqual(
    failure(/Port \d+ on 127.0.0.1 is in use/),
  );
  expect(existsSync(data)).toBe(false);
  holder.close();
});

test("a second serve on a folder is refused, and the first goes on", async ({ server }) => {
  for (const port of ["0", new URL(server.url).port]) {
    expect(await lamella(["serve", "--data", `${server.dataFolder}/.`, "--port", port])).toEqual(
      failure(/already running on/),
    );
  }
  expect((await adminOf(server).account.me.query()).isAdmin).toBe(true);
});

test("other bad starts get one line each", async () => {
  const serve = (args: string[], env = {}) =>
    lamella(["serve", "--data", join(scratch, "bad"), "--port", "0", ...args], { env });
  writeFileSync(join(scratch, "file"), "");
  expect(await serve(["--port", "http"])).toEqual(failure(/A port is a number/));
  expect(await serve(["--data", join(scratch, "file")])).toEqual(failure(/Cannot use .* as the data folder/));
  expect(await serve(["--only", "web"])).toEqual(failure(/LAMELLA_SECRET/));
  expect(await serve(["--only", "worker"])).toEqual(failure(/set DATABASE_URL/));
  expect(await serve([], { DATABASE_URL: `postgres://u:hidden@127.0.0.1:${await freePort()}/db` })).toEqual(
    failure(/Cannot reach PostgreSQL at 127.0.0.1/),
  );
  expect(await serve([], { ...ADMIN, LAMELLA_ADMIN_PASSWORD: "short" })).toEqual(failure(/A password has 8/));
  expect(await lamella(["user", "add", "a@example.org", "--data", join(scratch, "none")])).toEqual(
    failure(/is not a Lamella data folder/),
  );
});

test("each child that is killed comes back, and none outlives serve", async ({ startServer }) => {
  const server = await startServer();
  const { id: datasetId } = await server.addDataset("cortex", writeSmallDataset);
  const works = () =>
    adminOf(server)
      .annotations.create.mutate({ datasetId })
      .then(
        () => true,
        () => false,
      );
  const everSeen = processesOf(server);

  for (const name of [
    "next-server",
    "tracing-store.js",
    "data-store.js",
    "jobs.worker.js",
    "bin/postgres -D",
    "postgres.worker.js",
  ]) {
    const find = () => processesOf(server).find(({ command }) => command.includes(name))?.pid;
    const pid = Number(find());
    process.kill(pid, "SIGKILL");
    await expect.poll(() => find() ?? pid, name).not.toBe(pid);
    await expect.poll(() => processesOf(server).some(({ command }) => command.includes("bin/postgres -D"))).toBe(true);
    await expect.poll(works, name).toBe(true);
    everSeen.push(...processesOf(server));
  }
  expect(server.command.stderr).toContain("web stopped (ended by SIGKILL). Starting it again.");

  await server.command.stop("SIGKILL");
  await expect.poll(() => survivors(everSeen)).toEqual([]);

  // With no server running, the command starts the database for itself.
  const { stdout: token } = await lamella(["user", "token", ADMIN.LAMELLA_ADMIN_EMAIL, "--data", server.dataFolder]);
  await server.start();
  expect((await apiAt(server.url, token.trim()).annotations.list.query()).total).toBeGreaterThanOrEqual(5);
  const children = processesOf(server);
  await server.stop();
  expect([await server.command.ended, server.command.stderr, survivors(children)]).toEqual([0, "", []]);
});

/** A copy of the built product, with the packages that it loads at run time. */
function install(folder: string): string {
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  const paths = new Set(["", "bin", "dist", "package.json"]);
  for (const path of paths) {
    for (const name of Object.keys({ ...packages[path]?.dependencies, ...packages[path]?.optionalDependencies })) {
      const found = [`${path}/node_modules/${name}`, `node_modules/${name}`].find((candidate) => packages[candidate]);
      if (found && existsSync(join(ROOT, found))) paths.add(found);
    }
    if (path) cpSync(join(ROOT, path), join(folder, path), { recursive: true, verbatimSymlinks: true });
  }
  return join(folder, "bin/lamella.js");
}

test("it runs from a private home folder: as whoever runs this test, and under root also as a plain user", async ({
  startServer,
}) => {
  const home = join(scratch, "home");
  mkdirSync(home, { mode: 0o700 });
  const bin = install(home);
  const own = await startServer({ bin, dataFolder: join(home, "own data") });
  expect((await adminOf(own).datasets.list.query()).total).toBe(0);
  await own.stop();
  if (process.getuid?.() !== 0) return;

  // The user "daemon" exists everywhere. Node itself may be installed where only root can go.
  const [uid, node] = [1, join(home, "node")];
  cpSync(process.execPath, node);
  chownSync(home, uid, uid);
  const plain = await startServer({ bin, node, uid, dataFolder: join(home, "plain data") });
  expect((await adminOf(plain).datasets.list.query()).total).toBe(0);
});

test("the services run one by one, on a PostgreSQL of their own", async () => {
  const database = await startScratchDatabase();
  const ports = { web: await freePort(), "tracing-store": await freePort(), "data-store": await freePort() };
  const [web, tracingStore, url] = Object.values(ports).map((port) => `http://127.0.0.1:${port}`);
  const env = {
    ...ADMIN,
    DATABASE_URL: database.url,
    LAMELLA_SECRET: "s".repeat(32),
    LAMELLA_WEB_URL: web,
    LAMELLA_TRACING_STORE_URL: tracingStore,
    LAMELLA_DATA_STORE_URL: url,
  };
  await writeSmallDataset(join(scratch, "data-store", "datasets", "cortex"));
  const commands = Object.entries(ports).map(
    ([name, port]) =>
      new Command(["serve", "--only", name, "--port", `${port}`, "--data", join(scratch, name)], { env }),
  );
  try {
    expect(await Promise.all(commands.map((command) => command.ready()))).toEqual([web, tracingStore, url]);
    const api = adminOf({ url });
    await expect.poll(async () => (await api.datasets.list.query()).total).toBe(1);
    const datasetId = (await api.datasets.list.query()).items[0].id;
    await api.annotations.create.mutate({ datasetId });
    expect(existsSync(join(scratch, "web", "postgres"))).toBe(false);

    const { id } = await api.uploads.link.mutate({ name: "linked", url: "no URL" });
    expect((await api.jobs.get.query({ id })).state).toBe("queued");
    commands.push(new Command(["serve", "--only", "worker", "--data", join(scratch, "data-store")], { env }));
    await expect.poll(async () => (await api.jobs.get.query({ id })).error).toContain("is not an http");

    await commands[1].stop();
    await expect(api.annotations.create.mutate({ datasetId })).rejects.toThrow("tracing-store is not answering");
    expect((await api.annotations.list.query()).total).toBe(1);
    const health = await fetch(`${url}/health`);
    expect([health.status, (await health.json()).services]).toEqual([
      503,
      { web: true, "tracing-store": false, "data-store": true },
    ]);
  } finally {
    for (const command of commands) await command.stop();
    await database.remove();
  }
});

test("the demo is generated behind the first page, survives an interruption, and stays away once deleted", async ({
  startServer,
  openPage,
}) => {
  const server = await startServer({ demo: true });
  const statuses = async () => (await adminOf(server).datasets.list.query()).items.map(({ status }) => status);
  await server.kill();
  await server.start();

  // Held still, it stays "being generated" for as long as the page needs.
  const generator = () => processesOf(server).find(({ command }) => command.includes("demo.worker.js"))?.pid;
  await expect.poll(generator).toBeDefined();
  process.kill(Number(generator()), "SIGSTOP");
  const page = await openPage(await server.addUser());
  await page.goto("/");
  await expect(page.getByRole("listitem")).toContainText("Being generated");
  process.kill(Number(generator()), "SIGCONT");
  await expect(page.getByRole("link", { name: "View synthetic-demo" })).toBeVisible({ timeout: 200_000 });
  await page.close();
  expect(readdirSync(join(server.dataFolder, "datasets"))).toEqual(["synthetic-demo"]);

  await server.stop();
  rmSync(join(server.dataFolder, "datasets", "synthetic-demo"), { recursive: true });
  await server.start();
  await expect.poll(statuses).toEqual([]);
  expect(generator()).toBeUndefined();
});
