import { unzipSync } from "fflate";
import { AnnotationFileError } from "./errors";

export interface NamedFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** What is left of the limits, which all the ZIPs of one import share. */
export interface UnpackBudget {
  bytes: number;
  entries: number;
}

const LIMITS: Readonly<UnpackBudget> = { bytes: 2 ** 31, entries: 2_000_000 };
const CLUTTER = /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)|\/$/i;

export const unpackBudget = (): UnpackBudget => ({ ...LIMITS });

export const isZip = ({ bytes }: NamedFile): boolean => bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8;

/** The wanted files by path. The sizes that the ZIP states are checked before anything is unpacked, and never exceeded. */
export function unzip(
  zip: NamedFile,
  budget: UnpackBudget,
  isWanted = (_path: string) => true,
): Map<string, Uint8Array> {
  const pathOf = (name: string): string => name.replaceAll("\\", "/").replace(/^\.?\//, "");
  const wanted = new Set<string>();
  try {
    unzipSync(zip.bytes, {
      filter({ name, size, originalSize }) {
        if (--budget.entries < 0) throw new Error(`it has more than ${LIMITS.entries.toLocaleString("en")} entries`);
        if (CLUTTER.test(pathOf(name)) || !isWanted(pathOf(name))) return false;
        if (wanted.has(name)) throw new Error(`it holds ${name} twice`);
        wanted.add(name);
        budget.bytes -= Math.max(size, originalSize);
        if (budget.bytes < 0) throw new Error("it unpacks to more than 2 GiB");
        return false;
      },
    });
    const entries = unzipSync(zip.bytes, { filter: ({ name }) => wanted.has(name) });
    return new Map(Object.entries(entries).map(([name, bytes]) => [pathOf(name), bytes]));
  } catch (error) {
    throw new AnnotationFileError(zip.name, `the ZIP cannot be read (${(error as Error).message})`);
  }
}
