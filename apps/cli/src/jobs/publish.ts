import { existsSync } from "node:fs";
import { rename } from "node:fs/promises";
import { FormatError } from "@lamella/dataset/node";
import type { JobContext } from "./definition";

/** Someone may have put a folder there by hand since the job was made. */
export function checkVacant({ destination }: JobContext): void {
  if (existsSync(destination)) throw new FormatError(`${destination} exists already`);
}

/** Makes a finished dataset in the job's own folder appear, whole and at once. */
export async function publish(folder: string, context: JobContext): Promise<void> {
  context.signal.throwIfAborted();
  checkVacant(context);
  await rename(folder, context.destination);
}
