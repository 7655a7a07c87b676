import { appendFileSync, createReadStream, existsSync, mkdirSync, truncateSync } from "node:fs";
import { dirname } from "node:path";

/** Keeps lines of text in order. The engine writes one per run and one per finished task. */
export interface CheckpointStore {
  load(): Iterable<string> | AsyncIterable<string>;
  /** The tasks count as finished once this has returned. Calls never overlap. */
  append(lines: readonly string[]): void | Promise<void>;
}

export type CheckpointRecord =
  { readonly lamellaCheckpoint: 1; readonly run: string } | { readonly task: string; readonly result: string };

export const runRecord = (run: string): string => JSON.stringify({ lamellaCheckpoint: 1, run });
export const taskRecord = (task: string, result: string): string => JSON.stringify({ task, result });

export function parseRecord(line: string, number: number): CheckpointRecord {
  try {
    const record = JSON.parse(line) as Record<string, unknown>;
    if (record.lamellaCheckpoint === 1 && typeof record.run === "string")
      return { lamellaCheckpoint: 1, run: record.run };
    if (typeof record.task === "string" && typeof record.result === "string") {
      return { task: record.task, result: record.result };
    }
  } catch {
    // Reported below, like any other line that is no record.
  }
  throw new Error(`Line ${number} of the checkpoint is damaged. Delete that line, or the checkpoint to start over`);
}

const OPENING = '{"lamellaCheckpoint":';

/** A file of lines. It is written synchronously, so that a task that blocks the thread cannot hold a record back. */
export class FileCheckpoint implements CheckpointStore {
  constructor(private readonly path: string) {}

  async *load(): AsyncGenerator<string> {
    mkdirSync(dirname(this.path), { recursive: true });
    if (!existsSync(this.path)) return;
    let [rest, wholeBytes] = ["", 0];
    for await (const text of createReadStream(this.path, "utf8") as AsyncIterable<string>) {
      if (wholeBytes === 0 && !OPENING.startsWith((rest + text).slice(0, OPENING.length))) {
        throw new Error(`${this.path} is not a checkpoint: name a new file, or one from an earlier run`);
      }
      const lines = text.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop() ?? "";
      for (const line of lines) {
        wholeBytes += Buffer.byteLength(line) + 1;
        yield line;
      }
    }
    // The process died while writing this line.
    if (rest !== "") truncateSync(this.path, wholeBytes);
  }

  append(lines: readonly string[]): void {
    appendFileSync(this.path, `${lines.join("\n")}\n`);
  }
}
