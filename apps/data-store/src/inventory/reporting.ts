import { setTimeout as delay } from "node:timers/promises";
import { GRANT_HEADER, INVENTORY_PATH, type Inventory } from "@lamella/contracts";
import { type ServiceConfig, signGrant } from "@lamella/contracts/node";
import type { FolderWatch } from "./folder-watch";

const PAUSE_MS = { afterSuccess: 1000, afterFailure: 250 };
/** The web app is out of reach for a while at every start. Only a longer failure is worth a line. */
const FAILURES_BEFORE_COMPLAINT = 240;

async function send(inventory: Inventory, { webUrl, secret }: ServiceConfig): Promise<void> {
  const response = await fetch(webUrl + INVENTORY_PATH, {
    method: "PUT",
    headers: { [GRANT_HEADER]: signGrant({ kind: "service" }, secret), "content-type": "application/json" },
    body: JSON.stringify(inventory),
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`The web app answered ${response.status}: ${answer}`);
}

/** Keeps the web app's list of datasets up to date for as long as this process runs. Resolves after the first report. */
export function keepReporting(watch: FolderWatch, config: ServiceConfig): Promise<void> {
  async function loop(onReported: () => void): Promise<never> {
    for (let failures = 0; ; ) {
      const started = performance.now();
      try {
        await watch.look((inventory) => send(inventory, config));
        failures = 0;
        onReported();
      } catch (error) {
        if (++failures === FAILURES_BEFORE_COMPLAINT) console.error(`Cannot list the datasets: ${error}`);
      }
      // However many datasets there are, looking takes a small share of the time.
      const share = Math.min(30_000, 10 * (performance.now() - started));
      await delay(failures ? PAUSE_MS.afterFailure : Math.max(PAUSE_MS.afterSuccess, share));
    }
  }
  return new Promise((resolve) => void loop(resolve));
}
