import { type LengthUnit, nanometersPer, parseUnit } from "@lamella/geometry";
import type { z } from "zod";
import type { voxelSizeSchema } from "./jobs";

/** The bare comma comes last, because between any of the others it is a decimal comma. */
const SEPARATORS = [/;/, /[x×*]/i, /,\s+/, /\s+(?=[\d.])/, /,/];
const LENGTH = /^((?:\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d+)?)\s*(\p{L}*)$/iu;

function numberOf(text: string): number {
  if (/^[1-9]\d{0,2},\d{3}$/.test(text)) {
    throw new Error(`${text} can be read in two ways: write ${text.replace(",", "")} or ${text.replace(",", ".")}`);
  }
  return Number(text.replace(",", "."));
}

/**
 * Reads x, y and z as people type them: `4.6, 4.6, 50`, `4,6; 4,6; 50`, `(4 4 40)` or `0.1 x 0.1 x 2 µm`. A unit in the
 * text overrules `defaultUnit`.
 */
export function parseVoxelSize(text: string, defaultUnit: LengthUnit): z.infer<typeof voxelSizeSchema> {
  const bare = text
    .replace(/³|\^3/g, "")
    .normalize("NFKC")
    .replace(/[()[\]"']/g, " ")
    .replace(/[\s,;]+$/, "");
  for (const separator of SEPARATORS) {
    const parts = bare
      .trim()
      .split(separator)
      .map((part) => LENGTH.exec(part.trim()));
    if (parts.length !== 3 || !parts.every((part) => part !== null)) continue;
    const units = parts.map(([, , symbol]) => (symbol ? parseUnit(symbol) : undefined));
    const unit = units.find(Boolean) ?? defaultUnit;
    const [x, y, z] = parts.map(([, digits], axis) =>
      Number((numberOf(digits) * (nanometersPer(units[axis] ?? unit) / nanometersPer(unit))).toPrecision(15)),
    );
    if ([x, y, z].every((length) => length > 0 && Number.isFinite(length))) return { factor: [x, y, z], unit };
  }
  throw new Error("Give three numbers above 0, such as 4.6, 4.6, 50 or 4,6; 4,6; 50");
}
