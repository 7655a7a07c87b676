import { existsSync } from "node:fs";
import { type Catalog, openCatalog } from "@lamella/catalog";
import { prepareDataFolder, readSecrets, signingSecret } from "../installation/data-folder";
import { migrate, startEmbeddedDatabase } from "../installation/database";
import { type Part, tryLock } from "../installation/lock";
import { checkPort } from "../installation/ports";
import { Supervisor } from "../processes/supervisor";
import { ensureAdmin } from "./first-admin";
import { SERVICE_NAMES, type ServeOptions, type ServiceName } from "./options";
import { answers, httpUrl, reachable, serviceSpec, serviceUrls } from "./services";

const PARTS: Record<ServiceName, Part[]> = { web: ["postgres"], "tracing-store": ["fossil"], "data-store": [] };

/** The locks last until this process ends. */
async function lock(folder: string, parts: Part[]): Promise<void> {
  for (const part of parts) {
    if (await tryLock(folder, part)) continue;
    throw new Error(`Another Lamella is already running on ${folder}. Stop it, or choose another folder with --data.`);
  }
}

function checkSharedSecret(only: ServiceName | undefined): void {
  const secret = process.env.LAMELLA_SECRET;
  if (secret ? secret.length >= 32 : !only) return;
  throw new Error("Set LAMELLA_SECRET to at least 32 characters, the same for every service.");
}

async function withOpenCatalog<Result>(
  url: string,
  secret: string,
  work: (catalog: Catalog) => Promise<Result>,
): Promise<Result> {
  const catalog = openCatalog(url, secret);
  return work(catalog).finally(() => catalog.close());
}

async function start(supervisor: Supervisor, options: ServeOptions): Promise<void> {
  const names = options.only ? [options.only] : SERVICE_NAMES;
  checkSharedSecret(options.only);
  // A second server on one folder usually finds its port taken too, and the folder is the cause worth naming.
  const existed = existsSync(options.data);
  const parts = names.flatMap((name) => PARTS[name]);
  if (existed) await lock(prepareDataFolder(options.data), parts);
  const outerUrl = httpUrl(options.host, await checkPort(options.host, options.port));
  const urls = await serviceUrls(outerUrl, options.only);
  const folder = prepareDataFolder(options.data);
  if (!existed) await lock(folder, parts);

  const secret = signingSecret(folder);
  const shared = { LAMELLA_DATA: folder, LAMELLA_SECRET: secret };
  let setupKey: string | undefined;
  const startWeb = async (): Promise<void> => {
    readSecrets(folder);
    const databaseUrl = process.env.DATABASE_URL || (await startEmbeddedDatabase(supervisor, folder));
    await migrate(databaseUrl);
    setupKey = await withOpenCatalog(databaseUrl, secret, ensureAdmin);
    await supervisor.start(serviceSpec("web", urls, { ...shared, DATABASE_URL: databaseUrl }));
  };
  await Promise.all(
    names
      .filter((name) => existsSync(serviceSpec(name, urls, shared).program))
      .map((name) => (name === "web" ? startWeb() : supervisor.start(serviceSpec(name, urls, shared)))),
  );

  const url = reachable(outerUrl);
  // This returns once the datasets that were there at the start are listed.
  if (!options.only) await answers(`${url}/health`);
  const link =
    setupKey && `Open this one-time link to create the admin: ${reachable(urls["data-store"])}/setup?key=${setupKey}\n`;
  process.stdout.write(`Lamella is ready at ${url}\n${link ?? ""}`);
}

/** Resolves once Lamella is ready. Its children then keep this process alive until a signal stops them. */
export async function serve(options: ServeOptions): Promise<void> {
  const supervisor = new Supervisor();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => void supervisor.stop().then(() => process.exit(0)));
  }
  try {
    await start(supervisor, options);
  } catch (error) {
    if (supervisor.isStopping) return;
    await supervisor.stop();
    throw error;
  }
}
