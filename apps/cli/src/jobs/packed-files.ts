// Lists what an upload and its ZIPs hold. Nothing here writes.
import { createReadStream } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import { formatBytes, manifestSchema, UPLOAD_LIMITS } from "@lamella/contracts";
import { FormatError } from "@lamella/dataset/node";
import yauzl from "yauzl";

export interface PackedFile {
  /** As the sender wrote it. */
  readonly path: string;
  readonly size: number;
  read(): AsyncIterable<Buffer>;
}

export interface UploadedFile extends PackedFile {
  /** Where its bytes start in the upload. */
  readonly offset: number;
}

const BLOCK_BYTES = 2 ** 20;
const [FILE_TYPE, SYMBOLIC_LINK] = [0o170000, 0o120000];

export const tooManyFiles = (): FormatError =>
  new FormatError(`An upload holds at most ${UPLOAD_LIMITS.files.toLocaleString("en")} files`);

async function* blocksOf(upload: FileHandle, start: number, size: number): AsyncGenerator<Buffer> {
  for (let done = 0; done < size; ) {
    const block = Buffer.allocUnsafe(Math.min(BLOCK_BYTES, size - done));
    const { bytesRead } = await upload.read(block, 0, block.length, start + done);
    if (bytesRead === 0) throw new FormatError("The upload is incomplete");
    done += bytesRead;
    yield block.subarray(0, bytesRead);
  }
}

async function firstLine(upload: FileHandle, size: number): Promise<Buffer> {
  const blocks: Buffer[] = [];
  for await (const block of blocksOf(upload, 0, Math.min(size, UPLOAD_LIMITS.manifestBytes))) {
    const end = block.indexOf("\n");
    if (end >= 0) return Buffer.concat([...blocks, block.subarray(0, end + 1)]);
    blocks.push(block);
  }
  return Buffer.alloc(0);
}

export async function listUpload(upload: FileHandle): Promise<UploadedFile[]> {
  const { size: total } = await upload.stat();
  const line = await firstLine(upload, total);
  const manifest = await Promise.resolve()
    .then(() => manifestSchema.parse(JSON.parse(line.toString())))
    .catch((cause: unknown) => {
      const limit = formatBytes(UPLOAD_LIMITS.manifestBytes);
      throw new FormatError(`The upload does not start with a list of its files, of at most ${limit}`, { cause });
    });
  if (manifest.length > UPLOAD_LIMITS.files) throw tooManyFiles();
  let end = line.length;
  const files = manifest.map(({ path, size }) => {
    const offset = end;
    end += size;
    return { path, size, offset, read: () => blocksOf(upload, offset, size) };
  });
  if (end !== total) throw new FormatError(`The upload is incomplete: it has ${total} bytes, and lists ${end}`);
  return files;
}

/** Reads a ZIP where it lies in the upload, which spares a copy. */
class ZipInUpload extends yauzl.RandomAccessReader {
  constructor(
    private readonly path: string,
    private readonly upload: FileHandle,
    private readonly offset: number,
  ) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return createReadStream(this.path, { start: this.offset + start, end: this.offset + end - 1 });
  }

  override read(
    buffer: Buffer,
    at: number,
    length: number,
    position: number,
    done: (error: Error | null, bytesRead?: number) => void,
  ): void {
    this.upload.read(buffer, at, length, this.offset + position).then(({ bytesRead }) => done(null, bytesRead), done);
  }
}

async function* inflated(zip: yauzl.ZipFile, entry: yauzl.Entry, zipName: string): AsyncGenerator<Buffer> {
  try {
    const stream = await promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    let checksum = 0;
    for await (const block of stream as AsyncIterable<Buffer>) {
      checksum = crc32(block, checksum);
      yield block;
    }
    if (checksum !== entry.crc32) throw new Error("its checksum is wrong");
  } catch (cause) {
    throw new FormatError(`${entry.fileName} in ${zipName} cannot be unpacked: ${(cause as Error).message}`, { cause });
  }
}

/** No entry unpacks to more than the size that is listed for it. */
export async function listZip(
  path: string,
  upload: FileHandle,
  file: UploadedFile,
  room: number,
): Promise<PackedFile[]> {
  const files: PackedFile[] = [];
  await new Promise((resolve, reject) => {
    const reader = new ZipInUpload(path, upload, file.offset);
    yauzl.fromRandomAccessReader(reader, file.size, { lazyEntries: true, autoClose: false }, (error, zip) => {
      if (error) return reject(error);
      if (zip.entryCount > room) return reject(tooManyFiles());
      zip.on("error", reject).on("end", resolve);
      zip.on("entry", (entry: yauzl.Entry) => {
        const { fileName, uncompressedSize: size } = entry;
        if (((entry.externalFileAttributes >>> 16) & FILE_TYPE) === SYMBOLIC_LINK) {
          return reject(new Error(`${fileName} is a symbolic link. Pack the file itself`));
        }
        if (entry.isEncrypted()) return reject(new Error(`${fileName} is encrypted. Pack it without a password`));
        if (!fileName.endsWith("/")) files.push({ path: fileName, size, read: () => inflated(zip, entry, file.path) });
        zip.readEntry();
      });
      zip.readEntry();
    });
  }).catch((cause: Error) => {
    throw new FormatError(`${file.path} cannot be unpacked: ${cause.message}`, { cause });
  });
  return files;
}
