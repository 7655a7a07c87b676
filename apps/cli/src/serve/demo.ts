import { existsSync } from "node:fs";
import { join } from "node:path";
import { announceDataset, type Catalog, datasetStatus, withdrawDataset } from "@lamella/catalog";
import type { Supervisor } from "../processes/supervisor";

const DIRECTORY = "synthetic-demo";

const folderIn = (dataFolder: string): string => join(dataFolder, "datasets", DIRECTORY);

/** Lists the demo as coming, and says so, unless it has been made before: one that was deleted stays deleted. */
export async function announceDemo(catalog: Catalog, dataFolder: string, isWanted: boolean): Promise<boolean> {
  const status = (await datasetStatus(catalog, DIRECTORY)) ?? "pending";
  if (status !== "pending" || existsSync(folderIn(dataFolder))) return false;
  const description = "A synthetic demo that looks like neural tissue. It can be opened in a moment.";
  if (isWanted) await announceDataset(catalog, { directory: DIRECTORY, description, reason: "Being generated" });
  else await withdrawDataset(catalog, DIRECTORY);
  return isWanted;
}

/** Generates the announced demo in a process of its own. After a failure or a stop, the next start tries again. */
export async function generateDemo(supervisor: Supervisor, catalog: Catalog, dataFolder: string): Promise<void> {
  const failure = await supervisor.runOnce({
    program: new URL("./demo.worker.js", import.meta.url),
    environment: { LAMELLA_DEMO_FOLDER: folderIn(dataFolder) },
  });
  if (failure === undefined || supervisor.isStopping) return;
  console.error(`The demo dataset could not be generated: ${failure}`);
  await withdrawDataset(catalog, DIRECTORY);
}
