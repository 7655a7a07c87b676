import { z } from "zod";

/**
 * The data-store's tus endpoint. All files of an upload travel as one stream, so that small ones cost no request
 * each: a line of JSON, the manifest, and then their bytes in its order.
 */
export const UPLOADS_PATH = "/data/uploads";

export const manifestSchema = z.array(z.object({ path: z.string(), size: z.int().nonnegative() }));
export type Manifest = z.infer<typeof manifestSchema>;

export const UPLOAD_LIMITS = {
  bytes: 2 ** 40,
  unpackedBytes: 4 * 2 ** 40,
  files: 500_000,
  manifestBytes: 128 * 2 ** 20,
  pathBytes: 1024,
  nesting: 32,
  /** Of one user, not yet unpacked by a job. */
  unfinished: 20,
  idleDays: 7,
} as const;

/** The folder of the data folder in which uploads arrive. */
export const UPLOADS_FOLDER = "uploads";

/** The last part of an upload's URL, and its file's name. tus keeps a `.json` beside it. */
export const uploadName = (userId: string, uploadId: string): string => `${userId}-${uploadId}`;

/** What operating systems and archivers leave in folders. Other hidden files count: Zarr 2 keeps its metadata so. */
export const isLitter = (path: string): boolean =>
  /(^|[/\\])(__MACOSX|@eaDir|\.DS_Store|\._[^/\\]*|(eh)?thumbs\.db|desktop\.ini|Icon\r)([/\\]|$)/i.test(path);

export function formatBytes(bytes: number): string {
  const step = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const value = bytes / 1024 ** step;
  return `${Number(value.toFixed(value < 100 ? 1 : 0))} ${["bytes", "KiB", "MiB", "GiB", "TiB"][step]}`;
}
