import { existsSync } from "node:fs";
import { type Catalog, openCatalog } from "@lamella/catalog";
import { prepareDataFolder, readSecrets, signingSecret } from "../installation/data-folder";
import { migrate, startEmbeddedDatabase } from "../installation/database";
import { type Part, tryLock } from "../installation/lock";
import { checkPort } from "../installation/ports";
import { Supervisor } from "../processes/supervisor";
import { announceDemo, generateDemo } from "./demo";
import { ensureAdmin } from "./first-admin";
import { startJobWorker, startJobWorkerAlone } from "./job-worker";
import { SERVICE_NAMES, type ServeOptions, type ServiceName } from "./options";
import { answers, httpUrl, type Layout, reachable, serviceSpec, serviceUrls } from "./services";

const PARTS: Record<ServiceName, Part[]> = { web: ["postgres"], "tracing-store": ["fossil"], "data-store": [] };

type ServiceOptions = ServeOptions & { readonly only?: ServiceName };

/** Makes the folder if it is new, and locks what the services need until this process ends. */
async function claimFolder(path: string, names: readonly ServiceName[]): Promise<string> {
  const folder = prepareDataFolder(path);
  for (const part of names.flatMap((name) => PARTS[name])) {
    if (await tryLock(folder, part)) continue;
    throw new Error(`Another Lamella is already running on ${folder}. Stop it, or choose another folder with --data.`);
  }
  return folder;
}

/** Checks all that can be checked before a service starts. */
async function prepare({ data, host, port, only }: ServiceOptions, names: readonly ServiceName[]): Promise<Layout> {
  const sharedSecret = process.env.LAMELLA_SECRET;
  if (sharedSecret ? sharedSecret.length < 32 : only) {
    throw new Error("Set LAMELLA_SECRET to at least 32 characters, the same for every service.");
  }
  // A second server on one folder usually finds its port taken too, and the folder is the cause worth naming.
  // A new folder, though, is made only once the port is known to be free.
  const claimed = existsSync(data) ? await claimFolder(data, names) : undefined;
  const urls = await serviceUrls(httpUrl(host, await checkPort(host, port)), only);
  const folder = claimed ?? (await claimFolder(data, names));
  if (names.includes("web")) readSecrets(folder);
  return { folder, urls, secret: signingSecret(folder) };
}

/** Starts the database and the web app. */
async function startWeb(
  supervisor: Supervisor,
  layout: Layout,
): Promise<{ catalog: Catalog; databaseUrl: string; setupKey?: string }> {
  const databaseUrl = process.env.DATABASE_URL || (await startEmbeddedDatabase(supervisor, layout.folder));
  await migrate(databaseUrl);
  const catalog = openCatalog(databaseUrl, layout.secret);
  const web = serviceSpec("web", layout, { DATABASE_URL: databaseUrl });
  const [, setupKey] = await Promise.all([supervisor.start(web), ensureAdmin(catalog)]);
  return { catalog, databaseUrl, setupKey };
}

async function start(supervisor: Supervisor, options: ServiceOptions): Promise<void> {
  const { only } = options;
  const names = only ? [only] : SERVICE_NAMES;
  const layout = await prepare(options, names);
  const [web] = await Promise.all([
    names.includes("web") ? startWeb(supervisor, layout) : undefined,
    ...names.filter((name) => name !== "web").map((name) => supervisor.start(serviceSpec(name, layout))),
  ]);

  const publicUrl = reachable(layout.urls["data-store"]);
  if (web && !only) {
    const isDemoDue = await announceDemo(web.catalog, layout.folder, options.demo);
    // This returns once the datasets that were there at the start are listed.
    await answers(`${publicUrl}/health`);
    await startJobWorker(supervisor, layout, {
      databaseUrl: web.databaseUrl,
      tracingStoreUrl: reachable(layout.urls["tracing-store"]),
    });
    if (isDemoDue) generateDemo(supervisor, web.catalog, layout.folder).catch(console.error);
  }
  const link = web?.setupKey && `Open this one-time link to create the admin: ${publicUrl}/setup?key=${web.setupKey}\n`;
  process.stdout.write(`Lamella is ready at ${only ? reachable(layout.urls[only]) : publicUrl}\n${link ?? ""}`);
}

/** Resolves once Lamella is ready. Its children then keep this process alive until a signal stops them. */
export async function serve(options: ServeOptions): Promise<void> {
  const supervisor = new Supervisor();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => void supervisor.stop().then(() => process.exit(0)));
  }
  try {
    const { only } = options;
    if (only === "worker") await startJobWorkerAlone(supervisor, options.data);
    else await start(supervisor, { ...options, only });
  } catch (error) {
    if (supervisor.isStopping) return;
    await supervisor.stop();
    throw error;
  }
}
