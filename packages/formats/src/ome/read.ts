import { add, multiply, perAxis, type Vec3 } from "@lamella/geometry";
import type { ChunkedArray } from "../arrays/chunked-array";
import type { ArrayFormat } from "../arrays/format";
import { FormatError } from "../errors";
import {
  boxOfShape,
  chooseAxes,
  commonUnit,
  SPATIAL_AXES,
  spatialOf,
  standardName,
  unnamedAxes,
} from "../foreign/axes";
import { type FoundImage, MAX_LEVELS, type Search } from "../foreign/found";
import type { LayerViewConfiguration } from "../properties/schema";
import { resolveStore } from "../stores";
import type { ByteStore } from "../stores/store";
import type { Channel, Multiscale, OmeAttributes, Transformations } from "./metadata";

/** An axis's type counts for more than its name, and spatial axes of other names have x last. */
function axisNames(axes: NonNullable<Multiscale["axes"]>): string[] {
  const spatial = axes.filter(({ type }) => type === "space").reverse();
  const areNamed = spatial.every(({ name }) => SPATIAL_AXES.includes(standardName(name)));
  return axes.map((axis) =>
    axis.type === "channel" ? "c" : (!areNamed && SPATIAL_AXES[spatial.indexOf(axis)]) || axis.name,
  );
}

/** What a list of transformations comes to. The scale is undefined if none is stated. */
function composed(axes: readonly string[], ...lists: Transformations[]): { scale?: Vec3; translation: Vec3 } {
  let scale: Vec3 | undefined;
  let translation: Vec3 = [0, 0, 0];
  for (const step of lists.flatMap((list) => list ?? [])) {
    if (step.scale) {
      const factors = perAxis((axis) => spatialOf(axes, step.scale ?? [], 1)[axis] || 1);
      [scale, translation] = [multiply(scale ?? [1, 1, 1], factors), multiply(translation, factors)];
    }
    if (step.translation) translation = add(translation, spatialOf(axes, step.translation, 0));
  }
  return { scale, translation };
}

const channelView = ({ label, color, active, inverted, window }: Channel) => ({
  name: label,
  color: color ? perAxis((part) => Number.parseInt(color.slice(-6).slice(2 * part, 2 * part + 2), 16)) : undefined,
  intensityRange: window && ([window.start, window.end] as const),
  min: window?.min,
  max: window?.max,
  isDisabled: active === false || undefined,
  isInverted: inverted || undefined,
});

const viewOf = (channels: readonly Channel[]): LayerViewConfiguration =>
  channels.length === 1 ? channelView(channels[0]) : { channels: channels.map(channelView) };

/** The first of a group's multiscale images, as the specification advises. */
export async function readMultiscale(
  store: ByteStore,
  format: ArrayFormat,
  { omero, "image-label": label }: OmeAttributes,
  multiscale: Multiscale,
  search: Search,
): Promise<FoundImage> {
  const stored: (Multiscale["datasets"][number] & { array: ChunkedArray })[] = [];
  for (const level of multiscale.datasets.slice(0, MAX_LEVELS)) {
    const folder = resolveStore(store, `./${level.path}`);
    const array = await format.open(folder);
    const [first] = stored;
    if (array && (!first || array.dtype === first.array.dtype)) stored.push({ ...level, array });
    else if (first) search.notice(`The level ${folder.location} is left out: it holds no ${first.array.dtype} array`);
    else throw new FormatError(`${folder.location} holds no array, although ${store.location} lists it as a level`);
  }
  const [{ array }] = stored;
  const rank = array.shape.length;
  // WEBKNOSSOS lists four axes and four factors, however many its arrays have.
  const fits = !multiscale.axes || multiscale.axes.length === rank;
  const listed = multiscale.axes && axisNames(multiscale.axes);
  const axes = chooseAxes(store.location, (fits && listed) || array.axisNames, unnamedAxes(rank).reverse(), search);
  const described = fits ? axes : (listed ?? axes);
  const { unit, factors } = commonUnit(described, multiscale.axes?.map((axis) => axis.unit) ?? []);
  const placements = stored.map((level) =>
    composed(described, level.coordinateTransformations, multiscale.coordinateTransformations),
  );
  return {
    folder: "",
    dataFormat: format.name,
    category: label !== undefined ? "segmentation" : omero && "color",
    array,
    axes,
    levels: stored.map((level, index) => {
      const { scale } = placements[index];
      return { path: level.path, box: boxOfShape(axes, level.array.shape), scale: scale && multiply(scale, factors) };
    }),
    unit,
    translation: multiply(placements[0].translation, factors),
    view: omero?.channels.length && label === undefined ? viewOf(omero.channels) : undefined,
  };
}
