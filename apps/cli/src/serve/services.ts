import { listenAddress } from "@lamella/contracts/node";
import { freePort } from "../installation/ports";
import type { ServiceSpec } from "../processes/supervisor";
import type { ServiceName } from "./options";

const SERVICES = {
  web: { program: "./web/apps/web/server.js", urlVariable: "LAMELLA_WEB_URL", health: "/health" },
  "tracing-store": { program: "./tracing-store.js", urlVariable: "LAMELLA_TRACING_STORE_URL", health: "/health" },
  // Its /health speaks for all services.
  "data-store": { program: "./data-store.js", urlVariable: "LAMELLA_DATA_STORE_URL", health: "/data/health" },
} as const;

type Environment = Record<string, string>;

/** What all services are told. */
export interface Layout {
  readonly folder: string;
  readonly secret: string;
  /** Where each one listens. */
  readonly urls: Record<ServiceName, string>;
}

export const httpUrl = (host: string, port: number): string =>
  `http://${host.includes(":") ? `[${host}]` : host}:${port}`;

/** Where a service that listens on `url` is reached from this machine. */
export const reachable = (url: string): string =>
  url.replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:");

export const answers = (url: string): Promise<boolean> =>
  fetch(url, { signal: AbortSignal.timeout(15_000) }).then(
    (response) => response.ok,
    () => false,
  );

/** The URL on which each service listens: `outerUrl` for the one that faces outward, and the others where they are. */
export async function serviceUrls(
  outerUrl: string,
  only: ServiceName | undefined,
): Promise<Record<ServiceName, string>> {
  const urlOf = async (name: ServiceName): Promise<string> => {
    if (name === (only ?? "data-store")) return outerUrl;
    if (!only) return httpUrl("127.0.0.1", await freePort());
    const { urlVariable } = SERVICES[name];
    const url = process.env[urlVariable] ?? "";
    if (/^https?:\/\//.test(url) && URL.canParse(url)) return new URL(url).origin;
    throw new Error(`With --only ${only}, set ${urlVariable} to the URL of ${name}, such as http://127.0.0.1:9001.`);
  };
  return {
    web: await urlOf("web"),
    "tracing-store": await urlOf("tracing-store"),
    "data-store": await urlOf("data-store"),
  };
}

export function serviceSpec(name: ServiceName, { folder, secret, urls }: Layout, own: Environment = {}): ServiceSpec {
  const environment: Environment = { ...own, LAMELLA_DATA: folder, LAMELLA_SECRET: secret, NODE_ENV: "production" };
  for (const [other, { urlVariable }] of Object.entries(SERVICES)) {
    environment[urlVariable] = other === name ? urls[name] : reachable(urls[other as ServiceName]);
  }
  if (name === "web") {
    const { host, port } = listenAddress(urls.web);
    Object.assign(environment, {
      HOSTNAME: host,
      PORT: `${port}`,
      // Longer than the data-store keeps an idle connection, so that it never sends on one that is being closed.
      KEEP_ALIVE_TIMEOUT: "72000",
      NEXT_MANUAL_SIG_HANDLE: "1",
      NEXT_TELEMETRY_DISABLED: "1",
    });
  }
  return {
    name,
    program: new URL(SERVICES[name].program, import.meta.url),
    environment,
    isReady: () => answers(reachable(urls[name]) + SERVICES[name].health),
  };
}
