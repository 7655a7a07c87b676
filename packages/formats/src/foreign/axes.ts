import { type Box, type LengthUnit, nanometersPer, parseUnit, perAxis, type Vec3 } from "@lamella/geometry";
import type { Index } from "../arrays/region";
import { FormatError } from "../errors";
import type { Search } from "./found";

export const SPATIAL_AXES = ["x", "y", "z"];
const SYNONYMS = new Map(Object.entries({ channel: "c", channels: "c", "c^": "c", ch: "c", time: "t" }));

export function standardName(name: string): string {
  const lowerCase = name.trim().toLowerCase();
  return SYNONYMS.get(lowerCase) ?? (/^[ctxyz]$/.test(lowerCase) ? lowerCase : name.trim());
}

/** Reads `zyx` or `t,c,z,y,x`. */
export const parseAxes = (text: string): string[] =>
  (/[\s,;]/.test(text.trim()) ? text.trim().split(/[\s,;]+/) : [...text.trim()]).map(standardName);

/** For an array that names none: x runs fastest, then y, z, the channel and time. */
export const unnamedAxes = (rank: number): string[] =>
  Array.from({ length: rank }, (_, index) => ["x", "y", "z", "c", "t"][index] ?? `axis${index}`);

const isUsable = (axes: readonly string[], rank: number): boolean =>
  axes.length === rank && new Set(axes).size === rank && axes.includes("x") && axes.includes("y") && !axes.includes("");

/** The names that were given, else those that are stored, else `fallback`. */
export function chooseAxes(
  location: string,
  stored: readonly (string | null)[] | undefined,
  fallback: readonly string[],
  search: Search,
): readonly string[] {
  const rank = fallback.length;
  if (rank < 2) throw new FormatError(`${location} is no image: it has ${rank} dimensions`);
  if (search.axes) {
    if (isUsable(search.axes, rank)) return search.axes;
    throw new FormatError(`${location} needs ${rank} different axes, x and y among them, not ${search.axes}`);
  }
  const names = stored?.map((name, index) => (name ? standardName(name) : fallback[index]));
  if (names && isUsable(names, rank)) return names;
  if (names) search.notice(`${location} names its axes ${stored}, which are read as ${fallback}. --axes changes that`);
  return fallback;
}

/** The x, y and z of something that has one value per dimension. */
export const spatialOf = (axes: readonly string[], values: readonly number[], absent: number): Vec3 =>
  perAxis((axis) => values[axes.indexOf(SPATIAL_AXES[axis])] ?? absent);

export const boxOfShape = (axes: readonly string[], shape: Index): Box => ({
  topLeft: [0, 0, 0],
  size: spatialOf(axes, shape, 1),
});

function unitOrNone(name: string | null | undefined): LengthUnit | undefined {
  try {
    return parseUnit(name ?? "");
  } catch {
    return undefined;
  }
}

/** The unit of x, and by what to multiply a length along each axis to get it in that unit. */
export function commonUnit(
  axes: readonly string[],
  names: readonly (string | null | undefined)[],
): { unit: LengthUnit | undefined; factors: Vec3 } {
  const units = SPATIAL_AXES.map((axis) => unitOrNone(names[axes.indexOf(axis)]));
  const [unit] = units;
  return { unit, factors: perAxis((axis) => (unit ? nanometersPer(units[axis] ?? unit) / nanometersPer(unit) : 1)) };
}
