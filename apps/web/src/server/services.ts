import { type Catalog, openCatalog } from "@lamella/catalog";
import { readServiceConfig, type ServiceConfig } from "@lamella/contracts/node";

export interface Services {
  readonly config: ServiceConfig;
  readonly catalog: Catalog;
}

function open(): Services {
  const config = readServiceConfig(process.env);
  const { DATABASE_URL } = process.env;
  if (!DATABASE_URL) throw new Error("The environment variable DATABASE_URL is not set.");
  return { config, catalog: openCatalog(DATABASE_URL, config.secret) };
}

let opened: Services | undefined;

/** Opened on first use, because the build loads every route and has no database. */
export function services(): Services {
  opened ??= open();
  return opened;
}
