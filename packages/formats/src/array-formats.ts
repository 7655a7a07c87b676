import type { ArrayFormat } from "./arrays/format";
import { FormatError } from "./errors";
import { n5 } from "./n5";
import { precomputed } from "./precomputed";
import { wkw } from "./wkw";
import { zarr2 } from "./zarr2";
import { zarr3 } from "./zarr3";

const ARRAY_FORMATS: readonly ArrayFormat[] = [zarr3, zarr2, wkw, precomputed, n5];

/** By its name in datasource-properties.json, or by its alias. */
export function arrayFormat(name: string): ArrayFormat {
  const format = ARRAY_FORMATS.find((candidate) => candidate.name === name || candidate.alias === name);
  if (format) return format;
  const known = ARRAY_FORMATS.map((other) => `${other.alias ?? other.name}${other.readOnly ? " (read-only)" : ""}`);
  throw new FormatError(`The format "${name}" is not supported: use ${known.join(", ")}`);
}

export function writableFormat(name: string): ArrayFormat {
  const format = arrayFormat(name);
  if (!format.readOnly) return format;
  const writable = ARRAY_FORMATS.filter((other) => !other.readOnly).map((other) => other.alias ?? other.name);
  throw new FormatError(`The format "${name}" is read-only: use ${writable.join(", ")}`);
}
