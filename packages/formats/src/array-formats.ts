import type { ArrayFormat } from "./arrays/format";
import { FormatError } from "./errors";
import { zarr3 } from "./zarr3";

const ARRAY_FORMATS: readonly ArrayFormat[] = [zarr3];

export function arrayFormat(name: string): ArrayFormat {
  const format = ARRAY_FORMATS.find((candidate) => candidate.name === name);
  if (format) return format;
  throw new FormatError(`The format "${name}" is not supported: use ${ARRAY_FORMATS.map((f) => f.name).join(", ")}`);
}
