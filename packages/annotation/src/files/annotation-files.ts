import { applyActions } from "../actions/reducer";
import { Annotation } from "../model/annotation";
import { countingIds, mergeActions } from "../tools/merge";
import { AnnotationFileError } from "./errors";
import { type ImportedAnnotation, readNml } from "./nml-reader";
import type { DeclaredVolume } from "./nml-volumes";
import { isZip, type NamedFile, type UnpackBudget, unpackBudget, unzip } from "./unzip";

const NML_ENTRY = /\.nml$|(^|\/)annotation\.xml$/i;
const ZIP_ENTRY = /\.zip$/i;

const stemOf = (path: string): string => path.replace(/^.*[/\\]/, "").replace(/(\.k)?\.(nml|nmx|xml|zip)$/i, "");

interface Found {
  readonly nmls: NamedFile[];
  /** ZIPs that may hold a volume layer's voxels, by their path in lower case. */
  readonly archives: Map<string, NamedFile>;
  readonly notices: string[];
  readonly budget: UnpackBudget;
}

/** A ZIP without an NML is taken for voxels. One with an NML may lie in another, as when a project is downloaded. */
function collect(file: NamedFile, found: Found, depth: number): void {
  if (depth === 0 ? !isZip(file) : NML_ENTRY.test(file.name)) {
    found.nmls.push(file);
    return;
  }
  const paths: string[] = [];
  unzip(file, found.budget, (path) => paths.push(path) < 0);
  const isWanted = (path: string): boolean => NML_ENTRY.test(path) || (depth < 2 && ZIP_ENTRY.test(path));
  if (!paths.some(isWanted)) {
    found.archives.set(file.name.toLowerCase(), file);
    return;
  }
  for (const path of paths)
    if (!isWanted(path)) found.notices.push(`${path} in ${file.name} was left out: it is not an NML.`);
  for (const [path, bytes] of unzip(file, found.budget, isWanted))
    collect({ name: `${file.name}/${path}`, bytes }, found, depth + 1);
}

function attachArchives(nml: NamedFile, volumes: readonly DeclaredVolume[], { archives }: Found): string[] {
  return volumes.flatMap((volume) => {
    const location = volume.location?.replaceAll("\\", "/").replace(/^\.\//, "") ?? "";
    volume.archive = archives.get((nml.name.replace(/[^/]*$/, "") + location).toLowerCase());
    if (volume.archive) return [];
    return `The layer “${volume.name}” has no voxels${location ? `, because ${location} did not come with it` : " in this file"}.`;
  });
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
  const found: Found = { nmls: [], archives: new Map(), notices: [], budget: unpackBudget() };
  for (const file of files) collect(file, found, 0);
  const { nmls, notices } = found;
  if (nmls.length === 0) throw new AnnotationFileError(files[0].name, "the ZIP holds no NML");
  const volumes: DeclaredVolume[][] = [];
  const first = await readNml(nmls[0].bytes, nmls[0].name);
  const annotation = groupEachFile ? new Annotation(first.annotation.properties) : first.annotation;
  const nextId = countingIds(annotation);
  for (const [index, { name, bytes }] of nmls.entries()) {
    const read = index === 0 ? first : await readNml(bytes, name);
    const [own, expected] = [read.dataset.name, first.dataset.name];
    if (own && expected && own !== expected) {
      throw new AnnotationFileError(name, `it is of the dataset "${own}", but ${nmls[0].name} is of "${expected}"`);
    }
    volumes.push(...read.volumes);
    read.notices.push(...attachArchives(nmls[index], read.volumes.flat(), found));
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
  const used = new Set(volumes.flat().map(({ archive }) => archive));
  for (const archive of found.archives.values())
    if (!used.has(archive)) notices.push(`${archive.name} was left out: it holds no NML, and no NML names it.`);
  annotation.properties.name = stemOf((files.find((file) => !used.has(file)) ?? files[0]).name).slice(0, 255);
  if (groupEachFile) annotation.properties.startView = { ...annotation.properties.startView, activeNode: null };
  return { annotation, dataset: first.dataset, volumes, notices };
}
