/** Not a `Codec`, because the library only streams. */
export async function decodeXz(bytes: Uint8Array, limit: number): Promise<Uint8Array> {
  const library = await import("xz-decompress");
  // It is CommonJS, whose exports bundlers and Node put in different places.
  const { XzReadableStream } = library.default ?? library;
  const reader = new XzReadableStream(new Blob([new Uint8Array(bytes)]).stream()).getReader();
  const output = new Uint8Array(limit);
  let length = 0;
  try {
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      output.set(part.value, length);
      length += part.value.length;
    }
  } catch (cause) {
    await reader.cancel().catch(() => undefined);
    throw new Error("its xz data is cut short, corrupt or larger than its chunk", { cause });
  }
  return output.subarray(0, length);
}
