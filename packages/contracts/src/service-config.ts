import { z } from "zod";

const environment = z.object({
  LAMELLA_DATA: z.string().min(1),
  LAMELLA_SECRET: z.string().min(32),
  LAMELLA_WEB_URL: z.url(),
  LAMELLA_TRACING_STORE_URL: z.url(),
  LAMELLA_DATA_STORE_URL: z.url(),
});

/** What `lamella serve` tells every service. The URLs are those at which the services reach each other. */
export interface ServiceConfig {
  readonly dataFolder: string;
  /** Signs grants. */
  readonly secret: string;
  readonly webUrl: string;
  readonly tracingStoreUrl: string;
  readonly dataStoreUrl: string;
}

export function readServiceConfig(variables: Record<string, string | undefined>): ServiceConfig {
  const parsed = environment.safeParse(variables);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    throw new Error(`The environment variable ${issue.path.join()} is not usable: ${issue.message}`);
  }
  return {
    dataFolder: parsed.data.LAMELLA_DATA,
    secret: parsed.data.LAMELLA_SECRET,
    webUrl: parsed.data.LAMELLA_WEB_URL,
    tracingStoreUrl: parsed.data.LAMELLA_TRACING_STORE_URL,
    dataStoreUrl: parsed.data.LAMELLA_DATA_STORE_URL,
  };
}

/** Where the service with this URL listens. */
export function listenAddress(url: string): { host: string; port: number } {
  const { hostname, port } = new URL(url);
  return { host: hostname.replace(/^\[|\]$/g, ""), port: Number(port || 80) };
}
