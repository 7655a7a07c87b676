const ANNOTATION = /\.(nml|nmx)$/i;
const VOXELS = /\.(tiff?|png|jpe?g|nii|gz|mg[hz]|dcm)$|(^|\/)datasource-properties\.json$/i;
/** A ZIP lists its entries at its end. An annotation's are few. */
const TAIL_BYTES = 2 ** 20;
const ENTRY = { mark: "PK\x01\x02", nameLengthAt: 28, nameAt: 46 };

async function namesIn(file: File): Promise<string[]> {
  if (!/\.zip$/i.test(file.name)) return [file.name];
  const bytes = new Uint8Array(await file.slice(-TAIL_BYTES).arrayBuffer());
  const text = new TextDecoder("latin1").decode(bytes);
  const names: string[] = [];
  for (let at = text.indexOf(ENTRY.mark); at >= 0; at = text.indexOf(ENTRY.mark, at + 1)) {
    const length = bytes[at + ENTRY.nameLengthAt] + 256 * bytes[at + ENTRY.nameLengthAt + 1];
    names.push(text.slice(at + ENTRY.nameAt, at + ENTRY.nameAt + length));
  }
  return names;
}

/** Tells an annotation from a dataset, also inside ZIPs. */
export async function isAnnotation(files: readonly File[]): Promise<boolean> {
  const names = (await Promise.all(files.map(namesIn))).flat();
  if (names.some((name) => VOXELS.test(name))) return false;
  return names.some((name) => ANNOTATION.test(name)) || files.every(({ name }) => /\.xml$/i.test(name));
}
