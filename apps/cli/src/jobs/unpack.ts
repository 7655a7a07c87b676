import { mkdir, open, rm, statfs } from "node:fs/promises";
import { dirname, join } from "node:path";
import { formatBytes, isLitter, UPLOAD_LIMITS } from "@lamella/contracts";
import { FormatError } from "@lamella/dataset/node";
import { listUpload, listZip, type PackedFile } from "./packed-files";

/** The names along a path that stays inside its root, on any system. */
function namesAlong(path: string): string[] {
  const { pathBytes, nesting } = UPLOAD_LIMITS;
  const names = path.split(/[/\\]/).filter((name) => name !== "" && name !== ".");
  if (/^([/\\]|[a-z]:)|\0/i.test(path) || names.length === 0 || names.includes("..")) {
    throw new FormatError(`The path "${path}" does not lead to a file inside the upload`);
  }
  if (
    Buffer.byteLength(path) > pathBytes ||
    names.length > nesting ||
    names.some((name) => Buffer.byteLength(name) > 255)
  ) {
    throw new FormatError(
      `The path "${path.slice(0, 200)}" exceeds ${pathBytes} bytes, ${nesting} levels or 255 bytes a name`,
    );
  }
  return names;
}

async function checkRoom(folder: string, total: number): Promise<void> {
  const { unpackedBytes } = UPLOAD_LIMITS;
  const unpacksTo = `The upload unpacks to ${formatBytes(total)}`;
  if (total > unpackedBytes) throw new FormatError(`${unpacksTo}, and the limit is ${formatBytes(unpackedBytes)}`);
  const { bavail, bsize } = await statfs(folder);
  if (total > bavail * bsize) throw new FormatError(`${unpacksTo}, for which the server's disk has no room`);
}

async function writeFiles(
  files: readonly PackedFile[],
  folder: string,
  onBytes: (count: number) => void,
): Promise<void> {
  const targets = files.map(({ path }) => join(folder, ...namesAlong(path)));
  for (const [index, file] of files.entries()) {
    onBytes(0);
    const parent = dirname(targets[index]);
    const made = index > 0 && parent === dirname(targets[index - 1]) ? undefined : mkdir(parent, { recursive: true });
    const output = await Promise.resolve(made)
      .then(() => open(targets[index], "wx"))
      .catch((error: NodeJS.ErrnoException) => {
        const isClash = error.code === "EEXIST" || error.code === "ENOTDIR";
        throw isClash ? new FormatError(`The upload holds two things at the path ${file.path}`) : error;
      });
    try {
      for await (const block of file.read()) {
        await output.appendFile(block);
        onBytes(block.length);
      }
    } finally {
      await output.close();
    }
  }
}

/**
 * Writes an upload's files into `folder` or, if they are all ZIPs, the files in those. Only plain files are made, and
 * only once every path and limit has been checked. After a failure there is no `folder`.
 */
export async function unpack(
  path: string,
  folder: string,
  signal: AbortSignal,
  onProgress: (share: number) => void,
): Promise<void> {
  const clear = (): Promise<void> => rm(folder, { recursive: true, force: true });
  const upload = await open(path);
  try {
    await clear();
    await mkdir(folder, { recursive: true });
    const sent = (await listUpload(upload)).filter((file) => !isLitter(file.path));
    let files: PackedFile[] = sent;
    if (sent.every((file) => /\.zip$/i.test(file.path))) {
      files = [];
      for (const zip of sent)
        files = files.concat(await listZip(path, upload, zip, UPLOAD_LIMITS.files - files.length));
      files = files.filter((file) => !isLitter(file.path));
    }
    if (files.length === 0) throw new FormatError("The upload holds no files");
    const total = files.reduce((sum, { size }) => sum + size, 0);
    await checkRoom(folder, total);
    let written = 0;
    await writeFiles(files, folder, (count) => {
      signal.throwIfAborted();
      written += count;
      onProgress(written / Math.max(1, total));
    });
  } catch (error) {
    await clear();
    throw error;
  } finally {
    await upload.close();
  }
}
