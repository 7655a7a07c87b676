import { resolve } from "node:path";
import type { StoreKind } from "../store";
import { openShared } from "./read";
import { updateFile } from "./write";

export const fileStores: StoreKind = {
  handles: (location) => !location.includes("://"),
  open(folder) {
    const location = resolve(folder);
    return {
      location,
      locate: (key) => resolve(location, key),
      open: (key) => openShared(resolve(location, key)),
      update: (key, change) => updateFile(resolve(location, key), change),
    };
  },
};
