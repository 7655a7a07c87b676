import { formatBytes, isLitter } from "@lamella/contracts";

export interface ChosenFile {
  /** From the dropped folder on. */
  readonly path: string;
  readonly file: File;
}

/** A drop gives files a `path`, and the folder chooser a `webkitRelativePath`. The order is the same each time. */
export const selectionOf = (files: readonly (File & { readonly path?: string })[]): ChosenFile[] =>
  files
    .map((file) => ({ file, path: (file.webkitRelativePath || file.path || file.name).replace(/^\.?\//, "") }))
    .filter(({ path }) => !isLitter(path))
    .sort((a, b) => (a.path < b.path ? -1 : 1));

export function describeSelection(files: readonly ChosenFile[]): string {
  const size = formatBytes(files.reduce((sum, { file }) => sum + file.size, 0));
  return `${files.length === 1 ? files[0].path : `${files.length.toLocaleString()} files`}, ${size}`;
}

/** A dataset's name from that of a folder or file, or the last part of a URL. */
export const nameFrom = (text: string): string =>
  text
    .replace(/(\.ome)?\.(zip|tiff?|png|jpe?g|nii|mg[hz]|dcm|zarr|n5)(\.gz)?$/i, "")
    .replace(/[^\p{L}\p{M}\p{N} _.,+()-]+/gu, "_")
    .replace(/^[^\p{L}\p{N}]+|[. ]+$/gu, "");

/** Loose slices are named without their number. */
export function suggestedName(files: readonly ChosenFile[]): string {
  const [first, ...inside] = files[0]?.path.split("/") ?? [""];
  return files.length > 1 && inside.length === 0 ? nameFrom(first).replace(/[\s_.-]*\d+$/, "") : nameFrom(first);
}
