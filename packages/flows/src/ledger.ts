import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { randomId } from "./ids";

const BUCKETS = 2 ** 20;
const FILTER_BITS = 2 ** 26;
const TAIL_BYTES = 2 ** 20;

// A record: the id's 16 bytes, where the bucket's previous record lies, the value's length, the value.
const PREVIOUS_AT = 16;
const LENGTH_AT = 24;
const HEADER_BYTES = 28;

/**
 * A map from ids to text in a fixed 17 MiB of memory. Records are appended to a log, whose older part is a temporary
 * file, and chained per hash bucket. A Bloom filter answers for most ids that were never added, which is the usual case.
 */
export class Ledger {
  /** One more than the position of each bucket's newest record; 0 if it has none. */
  private readonly heads = new Float64Array(BUCKETS);
  private readonly filter = new Uint8Array(FILTER_BITS / 8);
  private readonly tail = Buffer.allocUnsafeSlow(TAIL_BYTES);
  private readonly key = Buffer.alloc(16);
  private tailLength = 0;
  private fileLength = 0;
  private file?: number;

  /** `id` ends in 32 hex digits of a hash. */
  get(id: string): string | undefined {
    const bucket = this.select(id);
    for (let probe = 1; probe <= 3; probe++) {
      const bit = this.filterBit(probe);
      if ((this.filter[bit >>> 3] & (1 << (bit & 7))) === 0) return undefined;
    }
    for (let next = this.heads[bucket]; next > 0; ) {
      const header = this.read(next - 1, HEADER_BYTES);
      if (this.key.compare(header, 0, 16) === 0) {
        return this.read(next - 1 + HEADER_BYTES, header.readUInt32LE(LENGTH_AT)).toString();
      }
      next = header.readDoubleLE(PREVIOUS_AT);
    }
    return undefined;
  }

  set(id: string, value: string): void {
    const bucket = this.select(id);
    for (let probe = 1; probe <= 3; probe++) {
      const bit = this.filterBit(probe);
      this.filter[bit >>> 3] |= 1 << (bit & 7);
    }
    const length = HEADER_BYTES + Buffer.byteLength(value);
    if (this.tailLength + length > TAIL_BYTES) {
      this.spill(this.tail.subarray(0, this.tailLength));
      this.tailLength = 0;
    }
    const [target, at] = [length > TAIL_BYTES ? Buffer.allocUnsafe(length) : this.tail, this.tailLength];
    target.set(this.key, at);
    target.writeDoubleLE(this.heads[bucket], at + PREVIOUS_AT);
    target.writeUInt32LE(length - HEADER_BYTES, at + LENGTH_AT);
    target.write(value, at + HEADER_BYTES);
    this.heads[bucket] = this.fileLength + at + 1;
    if (target === this.tail) this.tailLength += length;
    else this.spill(target);
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  /** Makes `id` the current key, and returns its bucket. */
  private select(id: string): number {
    this.key.write(id.slice(-32), "hex");
    return this.key.readInt32LE(0) & (BUCKETS - 1);
  }

  private filterBit(probe: number): number {
    return this.key.readInt32LE(probe * 4) & (FILTER_BITS - 1);
  }

  private spill(bytes: Buffer): void {
    if (this.file === undefined) {
      const path = join(tmpdir(), `lamella-ledger-${randomId()}`);
      this.file = openSync(path, "ax+", 0o600);
      // The open descriptor keeps the file until the process ends, however it ends.
      rmSync(path);
    }
    writeFileSync(this.file, bytes);
    this.fileLength += bytes.length;
  }

  private read(position: number, length: number): Buffer {
    const inTail = position - this.fileLength;
    if (this.file === undefined || inTail >= 0) return this.tail.subarray(inTail, inTail + length);
    const bytes = Buffer.allocUnsafe(length);
    readSync(this.file, bytes, 0, length, position);
    return bytes;
  }
}
