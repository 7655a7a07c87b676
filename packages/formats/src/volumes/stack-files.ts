import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { FormatError } from "../errors";
import type { ImageReader } from "./volume";

/** What operating systems and archivers leave in folders. */
const LITTER = /^(\..*|__MACOSX|Thumbs\.db|ehthumbs\.db|desktop\.ini|Icon\r|@eaDir)$/i;
const MAX_WRAPPERS = 8;

/** `2` comes before `10`, and letter case does not count. */
const NUMERIC = new Intl.Collator("en", { numeric: true, sensitivity: "accent" });

export const readerFor = (name: string, readers: readonly ImageReader[]): ImageReader | undefined =>
  readers.find(({ extensions }) => extensions.some((extension) => name.toLowerCase().endsWith(extension)));

const stemOf = (name: string): string => name.replace(/\.[^.]*$/, "");

const someOf = (names: readonly string[]): string =>
  names.slice(0, 3).join(", ") + (names.length > 3 ? ` and ${names.length - 3} more` : "");

/** Where the last number in the names steps further than it does elsewhere. */
function gapsIn(names: readonly string[]): string[] {
  const numbers = names.map((name) => Number(/(\d+)\D*$/.exec(stemOf(name))?.[1]));
  const steps = numbers.slice(1).map((number, index) => number - numbers[index]);
  const usual = steps.reduce((least, step) => Math.min(least, step), Number.POSITIVE_INFINITY);
  return usual > 0
    ? steps.flatMap((step, index) => (step > usual ? [`${names[index]} and ${names[index + 1]}`] : []))
    : [];
}

export interface StackFiles {
  readonly reader: ImageReader;
  /** In the order of z. */
  readonly paths: readonly string[];
  readonly notices: readonly string[];
}

/** The images in `folder` or, if it only wraps one other folder as an unpacked archive does, in that. */
export async function listStack(folder: string, readers: readonly ImageReader[], depth = 0): Promise<StackFiles> {
  const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !LITTER.test(name));
  const folders: string[] = [];
  const images: string[] = [];
  const others: string[] = [];
  for (const entry of entries.sort((a, b) => NUMERIC.compare(stemOf(a.name), stemOf(b.name)))) {
    const target = entry.isSymbolicLink() ? await stat(join(folder, entry.name)).catch(() => entry) : entry;
    (target.isDirectory() ? folders : readerFor(entry.name, readers) ? images : others).push(entry.name);
  }
  const leftOut = (names: readonly string[]): string[] =>
    names.length > 0 ? [`Left out of ${folder}, as no images: ${someOf(names)}`] : [];

  const reader = images.length > 0 ? readerFor(images[0], readers) : undefined;
  if (!reader) {
    if (folders.length === 1 && depth < MAX_WRAPPERS) {
      const inner = await listStack(join(folder, folders[0]), readers, depth + 1);
      return { ...inner, notices: [...leftOut(others), ...inner.notices] };
    }
    const extensions = readers.flatMap((known) => known.extensions).join(", ");
    const hint = folders.length > 1 ? `: name one of its folders (${someOf(folders)})` : "";
    throw new FormatError(`${folder} holds no images (${extensions})${hint}`);
  }
  const foreign = images.find((name) => readerFor(name, readers) !== reader);
  if (foreign)
    throw new FormatError(`${folder} mixes kinds of images, such as ${images[0]} and ${foreign}: keep one kind`);
  const twin = images.findIndex(
    (name, index) => index > 0 && NUMERIC.compare(stemOf(name), stemOf(images[index - 1])) === 0,
  );
  if (twin > 0)
    throw new FormatError(`${folder} has two images for one slice: ${images[twin - 1]} and ${images[twin]}`);

  const gaps = gapsIn(images);
  const skips =
    gaps.length > 0 ? [`The numbering skips between ${someOf(gaps)}. The slices are stacked without gaps`] : [];
  return {
    reader,
    paths: images.map((name) => join(folder, name)),
    notices: [...leftOut([...others, ...folders]), ...skips],
  };
}
