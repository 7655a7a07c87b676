import { readdir } from "node:fs/promises";
import { resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { codeOf, FormatError } from "../../errors";
import type { StoreKind } from "../store";
import { openShared } from "./read";
import { updateFile } from "./write";

export const fileStores: StoreKind = {
  handles: (location) => location.startsWith("file://") || !location.includes("://"),
  open(folder, { confinedTo }) {
    const location = resolve(folder.startsWith("file://") ? fileURLToPath(folder) : folder);
    if (confinedTo !== undefined && !(confinedTo && (location + sep).startsWith(confinedTo + sep))) {
      throw new FormatError(`${folder} cannot be opened: it lies outside its dataset`);
    }
    return {
      location,
      locate: (key) => resolve(location, key),
      open: (key) => openShared(resolve(location, key)),
      update: (key, change) => updateFile(resolve(location, key), change),
      list: (key) =>
        readdir(resolve(location, key)).catch((error: unknown) => {
          if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
          throw error;
        }),
    };
  },
};
