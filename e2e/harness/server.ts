import { randomBytes } from "node:crypto";
import { mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { addUser, createToken, getUserByEmail, openCatalog } from "@lamella/catalog";
import type { DatasetInfo } from "@lamella/contracts";
import { createTRPCClient, httpLink, type TRPCClient } from "@trpc/client";
import { readSecrets } from "../../apps/cli/src/installation/data-folder";
import { freePort } from "../../apps/cli/src/installation/ports";
import { clusterUrl, runningCluster } from "../../apps/cli/src/postgres/address";
import type { AppRouter } from "../../apps/web/src/api/router";
import { Command, type CommandOptions } from "./command";
import { descendants } from "./processes";

export type Api = TRPCClient<AppRouter>;

export interface User {
  readonly id: string;
  readonly name: string;
  readonly email: string;
  readonly password: string;
  readonly token: string;
  readonly server: Server;
  /** The tRPC API, as this user. */
  readonly api: Api;
  /** A request for a path of the server, with this user's token. */
  fetch(path: string, init?: RequestInit): Promise<Response>;
}

export interface ServerOptions extends CommandOptions {
  /** Generates the demo dataset. */
  readonly demo?: boolean;
  /** Default: a new temporary folder. */
  readonly dataFolder?: string;
}

/** The admin that a server starts with, unless its `env` unsets these. */
export const ADMIN = {
  LAMELLA_ADMIN_EMAIL: "admin@example.org",
  LAMELLA_ADMIN_PASSWORD: "the admin's password",
  LAMELLA_ADMIN_TOKEN: "the-admins-token",
};

export const apiAt = (url: string, token?: string): Api =>
  createTRPCClient<AppRouter>({
    links: [httpLink({ url: `${url}/api/trpc`, headers: token ? { "x-auth-token": token } : {} })],
  });

/** A real `lamella serve`. It keeps its folder and its URL through `stop`, `kill` and `start`. */
export class Server {
  readonly dataFolder: string;
  url = "";
  private latest: Command | undefined;

  constructor(private readonly options: ServerOptions = {}) {
    this.dataFolder = options.dataFolder ?? mkdtempSync(join(tmpdir(), "lamella-e2e-"));
  }

  /** The current run of `serve`, or the last. */
  get command(): Command {
    if (!this.latest) throw new Error("The server has not been started");
    return this.latest;
  }

  async start(): Promise<this> {
    const port = this.url ? new URL(this.url).port : `${await freePort()}`;
    const args = ["serve", "--data", this.dataFolder, "--port", port, ...(this.options.demo ? [] : ["--no-demo"])];
    this.latest = new Command(args, { ...this.options, env: { ...ADMIN, ...this.options.env } });
    this.url = await this.latest.ready();
    return this;
  }

  stop(): Promise<void> {
    return this.command.stop();
  }

  /** `kill -9` of `serve` and, at the same moment, of all its services, so that none can finish anything. */
  async kill(): Promise<void> {
    const { pid } = this.command.process;
    const services = descendants(pid ?? Number.NaN).filter(
      (child) => child.parent === pid && !child.command.includes("postgres"),
    );
    this.command.process.kill("SIGSTOP");
    for (const service of services) process.kill(service.pid, "SIGKILL");
    await this.command.stop("SIGKILL");
  }

  async remove(): Promise<void> {
    await this.latest?.stop();
    rmSync(this.dataFolder, { recursive: true, force: true });
  }

  /** It changes with each start. */
  async databaseUrl(): Promise<string> {
    const password = readSecrets(this.dataFolder).databasePassword;
    const cluster = await runningCluster({ folder: join(this.dataFolder, "postgres"), password });
    if (!cluster) throw new Error("The server's database is not running");
    return clusterUrl(cluster);
  }

  /** A user whom no other test knows. */
  async addUser({
    name = "Test User",
    isAdmin = false,
    teams = [],
  }: {
    name?: string;
    isAdmin?: boolean;
    teams?: string[];
  } = {}): Promise<User> {
    const catalog = openCatalog(await this.databaseUrl(), readSecrets(this.dataFolder).secret);
    try {
      const [email, password] = [`user-${randomBytes(4).toString("hex")}@example.org`, randomBytes(8).toString("hex")];
      const id = await addUser(catalog, { email, password, name, isAdmin, teams });
      const token = await createToken(catalog, await getUserByEmail(catalog, email), "Tests");
      const request = (path: string, init?: RequestInit): Promise<Response> =>
        fetch(this.url + path, { ...init, headers: { "x-auth-token": token, ...init?.headers } });
      return { id, name, email, password, token, server: this, api: apiAt(this.url, token), fetch: request };
    } finally {
      await catalog.close();
    }
  }

  /** Has `write` make a dataset at a new path, moves it into `datasets/` and waits until it is listed. */
  async addDataset(name: string, write: (folder: string) => Promise<unknown>): Promise<DatasetInfo> {
    const draft = join(mkdtempSync(join(this.dataFolder, "draft-")), name);
    await write(draft);
    renameSync(draft, join(this.dataFolder, "datasets", name));
    const api = apiAt(this.url, ADMIN.LAMELLA_ADMIN_TOKEN);
    for (;;) {
      const listed = (await api.datasets.list.query({ search: name })).items.find((dataset) => dataset.name === name);
      if (listed?.status === "ready") return api.datasets.get.query({ id: listed.id });
      if (listed) throw new Error(`${name} is ${listed.status}: ${listed.reason}`);
      await delay(100);
    }
  }
}
