import { FrameKind, frameHeader } from "@lamella/contracts";

/** Enough reads at once to keep the disk busy, and few enough that an abandoned request ends soon. */
const READ_AHEAD = 8;

export const frame = (kind: Parameters<typeof frameHeader>[0], payload: Uint8Array = new Uint8Array()): Buffer =>
  Buffer.concat([frameHeader(kind, payload.length), payload]);

/** The frames of an answer. An item that cannot be read gets its reason, and the others still come. */
export async function* framesOf<Item>(
  items: readonly Item[],
  read: (item: Item) => Promise<Buffer>,
  reasonOf: (error: unknown) => string,
): AsyncGenerator<Buffer> {
  const reading: Promise<Buffer>[] = [];
  for (const item of items) {
    reading.push(read(item).catch((error) => frame(FrameKind.error, Buffer.from(reasonOf(error)))));
    yield* reading.splice(0, reading.length - READ_AHEAD);
  }
  yield* reading;
}
