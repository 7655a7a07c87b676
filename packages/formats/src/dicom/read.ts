import { dirname } from "node:path";
import { boxEnd, dot, perAxis, type Vec3, type Voxels } from "@lamella/geometry";
import { FormatError } from "../errors";
import { copyVoxels } from "../volumes/copy";
import { naming } from "../volumes/naming";
import { voxelSizeFrom } from "../volumes/raster";
import type { Arrangement, ImageReader } from "../volumes/volume";
import { describeImage, hasDicomMagic, numbersOf, PIXEL_DATA, parseDicomFile } from "./header";
import { decoderFor, readFrame } from "./pixels";

/** Steps between slices that differ by less than this share are even. */
const STEP_TOLERANCE = 0.01;

interface Slice {
  readonly path: string;
  readonly series: string | undefined;
  /** Along the slice's normal; NaN if the file does not say. */
  readonly height: number;
  readonly number: number;
  readonly spacing: readonly number[];
}

async function readSlice(path: string): Promise<Slice | undefined> {
  const dataSet = await parseDicomFile(path);
  // Indexes and reports lie among the images. A file that gives a size but no pixels is cut short.
  if (!dataSet.elements[PIXEL_DATA] && !dataSet.elements.x00280010 && dataSet.elements.x00020002) return undefined;
  const [position, cosines] = [numbersOf(dataSet, "x00200032"), numbersOf(dataSet, "x00200037")];
  const normal: Vec3 = perAxis((axis) => {
    const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
    return cosines[next] * cosines[3 + last] - cosines[last] * cosines[3 + next];
  });
  return {
    path,
    series: dataSet.string("x0020000e"),
    height: dot(
      perAxis((axis) => position[axis]),
      normal,
    ),
    number: Number(dataSet.intString("x00200013")),
    spacing: describeImage(dataSet).spacing,
  };
}

const areDistinct = (values: readonly number[]): boolean =>
  values.every(Number.isFinite) && new Set(values).size === values.length;

/** Scanners name files at will, so slices go by instance number, else by position, and only then by name. */
async function arrange(paths: readonly string[]): Promise<Arrangement> {
  const slices: Slice[] = [];
  const notices: string[] = [];
  for (const path of paths) {
    const slice = await naming(path, readSlice(path));
    if (slice) slices.push(slice);
    else notices.push(`Left out, as it holds no image: ${path}`);
  }
  if (slices.length === 0) throw new FormatError(`${dirname(paths[0])} holds DICOM files, but none with an image`);
  const foreign = slices.find(({ series }) => series !== slices[0].series);
  if (foreign)
    throw new FormatError(`${slices[0].path} and ${foreign.path} are of different series: give each series a folder`);

  if (areDistinct(slices.map(({ number }) => number))) slices.sort((a, b) => a.number - b.number);
  const stepsOf = (): number[] => slices.slice(1).map(({ height }, index) => height - slices[index].height);
  const isPlaced = slices.length > 1 && areDistinct(slices.map(({ height }) => height));
  // Interleaved acquisitions number their slices out of their order in space.
  if (isPlaced && new Set(stepsOf().map(Math.sign)).size > 1) slices.sort((a, b) => a.height - b.height);
  const steps = isPlaced
    ? stepsOf()
        .map(Math.abs)
        .sort((a, b) => a - b)
    : [];
  const [x, y, stated] = slices[0].spacing;
  const usual = steps.at(steps.length >> 1) ?? stated;
  if (steps.some((step) => Math.abs(step - usual) > usual * STEP_TOLERANCE)) {
    notices.push("The slices are not evenly spaced, so some may be missing. They are stacked without gaps");
  }
  if (!isPlaced && slices.length > 1 && Number.isFinite(slices[0].height)) {
    notices.push(
      "Several slices lie at one position, as in a time series. They are stacked in the order of their numbers",
    );
  }
  // Positions are rounded in the files, so the stated spacing is the more exact where they agree.
  const z = Math.abs(Math.abs(stated) - usual) < usual * STEP_TOLERANCE ? stated : usual;
  return { paths: slices.map(({ path }) => path), voxelSize: voxelSizeFrom([x, y, z], "millimeter"), notices };
}

/** One series: the stored values, neither rescaled nor reoriented. The frames of a file are slices too. */
export const dicomReader: ImageReader = {
  extensions: [".dcm", ".dicom", ".ima"],
  recognizes: hasDicomMagic,
  arrange,
  async open(path) {
    const first = describeImage(await parseDicomFile(path));
    decoderFor(first);
    const { width, height, frames, dtype, samples: channels, spacing } = first;
    return {
      size: [width, height, frames],
      dtype,
      channels,
      voxelSize: voxelSizeFrom(spacing, "millimeter"),
      readInto: (target, z) => readFrames(path, target, z),
    };
  },
};

/** Parses the file anew, so that an open series keeps no pixels in memory. */
async function readFrames(path: string, target: Voxels, firstZ: number): Promise<void> {
  const image = describeImage(await parseDicomFile(path));
  const { width, height, frames, dtype, samples: channels } = image;
  const end = Math.min(frames, boxEnd(target.box)[2] - firstZ);
  for (let frame = Math.max(0, target.box.topLeft[2] - firstZ); frame < end; frame++) {
    const box = { topLeft: [0, 0, firstZ + frame], size: [width, height, 1] } as const;
    copyVoxels({ box, dtype, channels, data: await readFrame(image, frame) }, target);
  }
}
