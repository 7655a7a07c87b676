import { type LengthUnit, nanometersPer, parseUnit, perAxis } from "@lamella/geometry";
import type { VoxelSize } from "../volumes/volume";
import type { Directory } from "./directories";

/** What ImageJ or OME wrote into the first page about the pages as a whole. */
export interface StackDescription {
  /** Pages per slice. */
  readonly channels: number;
  /** The letters C, Z and T, from the one that changes with every page to the slowest. */
  readonly order: string;
  readonly slices: number;
  readonly timePoints: number;
  /** ImageJ's count of pages. Above 4 GB it writes tags for the first page only. */
  readonly images?: number;
  readonly voxelSize?: VoxelSize;
}

type Length = readonly [value: number, unit: string | undefined];

/** Undefined unless all three are known. Writers also give units such as "pixel". */
function voxelSizeOf(lengths: readonly Length[]): VoxelSize | undefined {
  let units: LengthUnit[];
  try {
    units = lengths.map(([, unit = ""]) => parseUnit(unit.replace(/\\u00b5|&#181;|&#xb5;/i, "µ")));
  } catch {
    return undefined;
  }
  const inFirstUnit = perAxis((axis) => (lengths[axis][0] * nanometersPer(units[axis])) / nanometersPer(units[0]));
  const factor = perAxis((axis) => Number(inFirstUnit[axis].toPrecision(6)));
  return factor.every((length) => length > 0 && Number.isFinite(length)) ? { factor, unit: units[0] } : undefined;
}

async function fromImageJ(text: string, page: Directory): Promise<StackDescription> {
  const field = (name: string): string | undefined => new RegExp(`^${name}=(.*)$`, "m").exec(text)?.[1].trim();
  const count = (name: string): number => Number(field(name) ?? 1);
  const unit = field("unit");
  const voxelSize = voxelSizeOf([
    [1 / (await page.number("xResolution", 0)), unit],
    [1 / (await page.number("yResolution", 0)), field("yunit") ?? unit],
    // ImageJ leaves out a stack's spacing if it is 1. A single image has none.
    [Number(field("spacing") ?? (count("slices") > 1 ? 1 : 0)), field("zunit") ?? unit],
  ]);
  const [channels, slices, timePoints, images] = ["channels", "slices", "frames", "images"].map(count);
  return { channels, order: "CZT", slices, timePoints, images, voxelSize };
}

function fromOme(pixels: string, samplesPerPixel: number): StackDescription {
  const field = (name: string): string | undefined => new RegExp(`\\s${name}=["']([^"']*)`).exec(pixels)?.[1];
  const [sizeC, slices, timePoints] = ["C", "Z", "T"].map((axis) => Number(field(`Size${axis}`) ?? 1));
  const order = /^XY(CZT|CTZ|ZCT|ZTC|TCZ|TZC)$/.exec(field("DimensionOrder") ?? "")?.[1] ?? "CZT";
  const lengths = ["X", "Y", "Z"].map(
    (axis): Length => [Number(field(`PhysicalSize${axis}`)), field(`PhysicalSize${axis}Unit`) ?? "µm"],
  );
  return {
    channels: Math.ceil(sizeC / samplesPerPixel),
    order,
    slices,
    timePoints,
    voxelSize: voxelSizeOf(lengths),
  };
}

export async function describeStack(page: Directory, samplesPerPixel: number): Promise<StackDescription | undefined> {
  const text = await page.text("description");
  if (text.startsWith("ImageJ=")) return fromImageJ(text, page);
  const pixels = text.includes("OME") ? /<(?:\w{1,16}:)?Pixels\s[^>]{0,4096}/.exec(text)?.[0] : undefined;
  return pixels ? fromOme(pixels, samplesPerPixel) : undefined;
}
