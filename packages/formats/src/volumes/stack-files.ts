import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { FormatError } from "../errors";
import { usingFile } from "../stores/file/read";
import type { Arrangement, ImageReader } from "./volume";

/** What operating systems and archivers leave in folders. */
const LITTER = /^(\..*|__MACOSX|Thumbs\.db|ehthumbs\.db|desktop\.ini|Icon\r|@eaDir)$/i;
const MAX_WRAPPERS = 8;

/** `2` comes before `10`, and letter case does not count. */
const NUMERIC = new Intl.Collator("en", { numeric: true, sensitivity: "accent" });

/** By the file's extension or, failing that, its first bytes. */
export async function readerFor(path: string, readers: readonly ImageReader[]): Promise<ImageReader | undefined> {
  const named = readers.find(({ extensions }) => extensions.some((ending) => path.toLowerCase().endsWith(ending)));
  if (named || !(await stat(path).catch(() => undefined))?.isFile()) return named;
  const start = await usingFile(path, (file) => file.read(0, Math.min(256, file.size))).catch(() => undefined);
  return start && readers.find((reader) => reader.recognizes?.(start));
}

const stemOf = (name: string): string => name.replace(/\.[^.]*(\.gz)?$/i, "");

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

export interface StackFiles extends Arrangement {
  readonly reader: ImageReader;
}

/** The images in `folder` or, if it only wraps one other folder as an unpacked archive does, in that. */
export async function listStack(folder: string, readers: readonly ImageReader[], depth = 0): Promise<StackFiles> {
  const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !LITTER.test(name));
  const folders: string[] = [];
  const images: string[] = [];
  const kinds: ImageReader[] = [];
  const others: string[] = [];
  for (const entry of entries.sort((a, b) => NUMERIC.compare(stemOf(a.name), stemOf(b.name)))) {
    const target = entry.isSymbolicLink() ? await stat(join(folder, entry.name)).catch(() => entry) : entry;
    const kind = target.isDirectory() ? undefined : await readerFor(join(folder, entry.name), readers);
    (target.isDirectory() ? folders : kind ? images : others).push(entry.name);
    if (kind) kinds.push(kind);
  }
  const leftOut = (names: readonly string[]): string[] =>
    names.length > 0 ? [`Left out of ${folder}, as no images: ${someOf(names)}`] : [];

  const reader = kinds.at(0);
  if (!reader) {
    if (folders.length === 1 && depth < MAX_WRAPPERS) {
      const inner = await listStack(join(folder, folders[0]), readers, depth + 1);
      return { ...inner, notices: [...leftOut(others), ...inner.notices] };
    }
    const extensions = readers.flatMap((known) => known.extensions).join(", ");
    const hint = folders.length > 1 ? `: name one of its folders (${someOf(folders)})` : "";
    throw new FormatError(`${folder} holds no images (${extensions})${hint}`);
  }
  const foreign = images.find((_, index) => kinds[index] !== reader);
  if (foreign)
    throw new FormatError(`${folder} mixes kinds of images, such as ${images[0]} and ${foreign}: keep one kind`);
  const paths = images.map((name) => join(folder, name));
  const omissions = leftOut([...others, ...folders]);
  if (reader.arrange) {
    const arranged = await reader.arrange(paths);
    return { ...arranged, reader, notices: [...omissions, ...arranged.notices] };
  }
  const twin = images.findIndex(
    (name, index) => index > 0 && NUMERIC.compare(stemOf(name), stemOf(images[index - 1])) === 0,
  );
  if (twin > 0)
    throw new FormatError(`${folder} has two images for one slice: ${images[twin - 1]} and ${images[twin]}`);

  const gaps = gapsIn(images);
  const skips =
    gaps.length > 0 ? [`The numbering skips between ${someOf(gaps)}. The slices are stacked without gaps`] : [];
  return { reader, paths, notices: [...omissions, ...skips] };
}
