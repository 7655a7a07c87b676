import { unzipSync } from "fflate";
import { applyActions } from "../actions/reducer";
import { Annotation } from "../model/annotation";
import { countingIds, mergeActions } from "../tools/merge";
import { AnnotationFileError } from "./errors";
import { type ImportedAnnotation, readNml } from "./nml-reader";

export interface NamedFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

const MAX_UNPACKED_BYTES = 2 ** 31;
const MAX_ZIP_ENTRIES = 10_000;
const CLUTTER = /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)|\/$/i;
const NML_ENTRY = /\.nml$|(^|\/)annotation\.xml$/i;

const isZip = ({ bytes }: NamedFile): boolean => bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8;

const stemOf = (path: string): string => path.replace(/^.*[/\\]/, "").replace(/(\.k)?\.(nml|nmx|xml|zip)$/i, "");

/** The NMLs in a ZIP, and a notice for each other file. `budget` is shared by all the ZIPs of one import. */
function unpack(zip: NamedFile, budget: { bytes: number }, notices: string[]): NamedFile[] {
  let entryCount = 0;
  let entries: Record<string, Uint8Array>;
  try {
    entries = unzipSync(zip.bytes, {
      filter({ name, originalSize }) {
        if (++entryCount > MAX_ZIP_ENTRIES) throw new Error(`it has more than ${MAX_ZIP_ENTRIES} entries`);
        if (CLUTTER.test(name)) return false;
        if (!NML_ENTRY.test(name)) {
          notices.push(`${name} in ${zip.name} was left out: it is not an NML.`);
          return false;
        }
        budget.bytes -= originalSize;
        if (budget.bytes < 0) throw new Error("it unpacks to more than 2 GiB");
        return true;
      },
    });
  } catch (error) {
    throw new AnnotationFileError(zip.name, `the ZIP cannot be read (${(error as Error).message})`);
  }
  const files = Object.entries(entries).map(([name, bytes]) => ({ name: `${zip.name}/${name}`, bytes }));
  if (files.length === 0) throw new AnnotationFileError(zip.name, "the ZIP holds no NML");
  return files;
}

/**
 * Reads NMLs, and ZIPs of them, as one annotation named after the first file. The first NML keeps its ids, unless
 * `groupEachFile` puts each file's trees into a group. All must be of one dataset.
 */
export async function readAnnotationFiles(
  files: readonly NamedFile[],
  { groupEachFile = false }: { groupEachFile?: boolean } = {},
): Promise<ImportedAnnotation> {
  if (files.length === 0) throw new AnnotationFileError("The import", "no file was given");
  const notices: string[] = [];
  const budget = { bytes: MAX_UNPACKED_BYTES };
  const nmls = files.flatMap((file) => (isZip(file) ? unpack(file, budget, notices) : [file]));
  const first = await readNml(nmls[0].bytes, nmls[0].name);
  const annotation = groupEachFile ? new Annotation(first.annotation.properties) : first.annotation;
  const nextId = countingIds(annotation);
  for (const [index, { name, bytes }] of nmls.entries()) {
    const read = index === 0 ? first : await readNml(bytes, name);
    const [own, expected] = [read.dataset.name, first.dataset.name];
    if (own && expected && own !== expected) {
      throw new AnnotationFileError(name, `it is of the dataset "${own}", but ${nmls[0].name} is of "${expected}"`);
    }
    notices.push(...read.notices.map((notice) => (nmls.length > 1 ? `${name}: ${notice}` : notice)));
    if (read.annotation === annotation) continue;
    applyActions(
      annotation,
      mergeActions(annotation, read.annotation, nextId, groupEachFile ? stemOf(name) : undefined),
    );
    const { description } = read.annotation.properties;
    if (description && description !== annotation.properties.description) {
      notices.push(`${name}: its description was left out, since an annotation has only one.`);
    }
  }
  annotation.properties.name = stemOf(files[0].name).slice(0, 255);
  if (groupEachFile) annotation.properties.startView = { ...annotation.properties.startView, activeNode: null };
  return { annotation, dataset: first.dataset, notices };
}
