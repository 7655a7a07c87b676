import { AnnotationFileError } from "./errors";

const SLICE_BYTES = 1 << 20;

function encodingOf(bytes: Uint8Array): string {
  const [first, second, third] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  const start = new TextDecoder("latin1").decode(bytes.subarray(0, 256));
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)["']/i.exec(start)?.[1];
  // A declaration that could be read one byte per letter is not in UTF-16, whatever it says.
  return !declared || /^utf-?16/i.test(declared) ? "utf-8" : declared;
}

function lineOfBadText(bytes: Uint8Array, encoding: string): number {
  const decoder = new TextDecoder(encoding);
  let line = 1;
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    const [good, bad] = decoder.decode(bytes.subarray(at, at + SLICE_BYTES), { stream: true }).split("\ufffd");
    line += good.split("\n").length - 1;
    if (bad !== undefined) break;
  }
  return line;
}

/** An XML file's text, in slices, in the encoding that the file marks. An unmarked code page is never guessed. */
export function* decodeXmlText(bytes: Uint8Array, file: string): Generator<string> {
  const encoding = encodingOf(bytes);
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new AnnotationFileError(file, `the encoding "${encoding}" is unknown. Save the file as UTF-8`, 1);
  }
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    let text: string;
    try {
      text = decoder.decode(bytes.subarray(at, at + SLICE_BYTES), { stream: at + SLICE_BYTES < bytes.length });
    } catch {
      const cause = `the text is not ${encoding.toUpperCase()}. Save it as UTF-8, or name its encoding in the XML declaration`;
      throw new AnnotationFileError(file, cause, lineOfBadText(bytes, encoding));
    }
    yield text;
  }
}
