import { lstatSync, realpathSync } from "node:fs";
import { rm } from "node:fs/promises";
import { isAbsolute, sep } from "node:path";
import { type ByteStore, FormatError } from "@lamella/formats/node";

export const isLocal = (location: string): boolean => isAbsolute(location);

export function checkLocal(location: string, action: string): void {
  if (!isLocal(location)) throw new FormatError(`${location} is not on a local disk, which ${action} needs`);
}

export const isLink = (location: string): boolean =>
  isLocal(location) && (lstatSync(location, { throwIfNoEntry: false })?.isSymbolicLink() ?? false);

/** Where links lead. A URL, or a path that does not exist, stays as it is. */
export function realLocation(location: string): string {
  try {
    return isLocal(location) ? realpathSync(location) : location;
  } catch {
    return location;
  }
}

/** The path from `folder` to `location`, with slashes; undefined if that does not lie inside. */
export function pathWithin(folder: string, location: string): string | undefined {
  const [prefix, path] = [`${folder}/`, location].map((text) => text.replaceAll(sep, "/").replace(/\/+$/, "/"));
  return path.startsWith(prefix) ? path.slice(prefix.length).replace(/\/$/, "") : undefined;
}

/** Of a link, only the link goes. */
export async function removeFolder(store: ByteStore): Promise<void> {
  if (isLocal(store.location)) return rm(store.location, { recursive: true, force: true, maxRetries: 5 });
  // A bucket does not tell files from folders, and deleting a file that is not there does nothing.
  const remove = async (key: string): Promise<void> => {
    for (const name of (await store.list?.(key)) ?? []) await remove(`${key}/${name}`);
    if (key !== ".") await store.update(key, () => []);
  };
  await remove(".");
}
