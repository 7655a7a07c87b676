import { type Box, type LengthUnit, type Mag, parseMag, parseUnit, type Vec3 } from "@lamella/geometry";
import { InvalidArgumentError } from "commander";

/** Makes commander report what `parse` throws as a fault of that option. */
const argument =
  <T>(parse: (text: string) => T) =>
  (text: string): T => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(`${(error as Error).message}.`);
    }
  };

/** Takes `1,2,3`, `(1, 2, 3)`, `1 2 3`, `1x2x3` and, with decimal commas, `1,5;2;3`. */
function numbers(text: string): number[] {
  const bare = text.replace(/^\s*[([]|[)\]]\s*$/g, "").trim();
  const parts = bare.includes(";") ? bare.replaceAll(",", ".").split(";") : bare.split(/\s*[,x×]\s*|\s+/);
  return parts.map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
}

export const voxelSizeArgument = argument((text): Vec3 => {
  const [x, y, z, ...rest] = numbers(text);
  if (rest.length === 0 && [x, y, z].every((length) => length > 0 && Number.isFinite(length))) return [x, y, z];
  throw new Error("Give three numbers above 0, such as 4.6,4.6,50");
});

export const boxArgument = argument((text): Box => {
  const values = numbers(text);
  const [x, y, z, width, height, depth] = values;
  if (values.length === 6 && values.every(Number.isSafeInteger) && Math.min(width, height, depth) > 0) {
    return { topLeft: [x, y, z], size: [width, height, depth] };
  }
  throw new Error("Give six whole numbers, a corner and a size above 0, such as 0,0,10,512,512,1");
});

export const shapeArgument = argument((text): Vec3 => {
  const values = numbers(text);
  const [x, y = x, z = x] = values;
  if ([1, 3].includes(values.length) && values.every((value) => Number.isSafeInteger(value) && value > 0))
    return [x, y, z];
  throw new Error("Give one whole number above 0 or three, such as 32 or 1024,1024,32");
});

export const magArgument: (text: string) => Mag = argument(parseMag);
export const unitArgument: (text: string) => LengthUnit = argument(parseUnit);

/** May be repeated. */
export function positionsArgument(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const entries = text.split(",").map((entry) => {
    const [, axis, position] = /^\s*([^=\s]+)\s*=\s*(-?\d+)\s*$/.exec(entry) ?? [];
    if (!axis) throw new InvalidArgumentError("Give an axis and a whole number, such as t=3.");
    return [axis, Number(position)] as const;
  });
  return { ...earlier, ...Object.fromEntries(entries) };
}
