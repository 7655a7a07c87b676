import { posix } from "node:path";
import { FormatError } from "../../errors";
import { openHttpStore } from "../http";
import type { StoreKind } from "../store";
import { parseS3Url, publicUrl } from "./address";

export const s3Stores: StoreKind = {
  handles: (location) => /^s3:\/\//i.test(location),
  open(location, access) {
    const address = parseS3Url(location);
    const anonymous = openHttpStore(publicUrl(address), access);
    if (access.confinedTo !== undefined && access.confinedTo !== address.root) return anonymous;
    const keyOf = (key: string): string => posix.resolve("/", address.path, key).slice(1);
    const locate = (key: string): string => `${address.root}/${keyOf(key)}`.replace(/\/$/, "");
    // Loaded on first use: the SDK is large.
    const bucket = async () => (await import("./bucket")).openBucket(address);
    return {
      location: locate("."),
      locate,
      async open(key) {
        const signed = await bucket();
        return signed ? signed.open(keyOf(key)) : anonymous.open(key);
      },
      async update(key, change) {
        const signed = await bucket();
        if (signed) return signed.update(keyOf(key), change);
        throw new FormatError(`${locate(key)} cannot be written: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY`);
      },
      list: async (key) => (await bucket())?.list(keyOf(key)) ?? [],
    };
  },
};
