import { type DatasetInfo, type LayerInfo, layerDataPath } from "@lamella/contracts";
import { isEmptyBox, perAxis, type Vec3 } from "@lamella/geometry";
import {
  additionalCoordinatesOf,
  applyCommand,
  commandsForLink,
  createLayer,
  createScene,
  type Scene,
  type SceneLayer,
} from "@lamella/scene";

/** For the channels of a fluorescence image, in turn. The first two stay apart for colour-blind eyes. */
const CHANNEL_COLORS: readonly Vec3[] = [
  [0, 1, 0],
  [1, 0, 1],
  [0, 0.6, 1],
  [1, 0.7, 0],
];

const fraction = (value: number): number => Math.min(1, Math.max(0, value));

/** `layer` as the dataset's files want it shown. What they say is used as far as it makes sense. */
function configured(layer: SceneLayer, { defaultViewConfiguration: wishes = {} }: LayerInfo, tint?: Vec3): SceneLayer {
  const { color, alpha, intensityRange, isDisabled = false, isInverted = false } = wishes;
  const { shader } = layer;
  const shownColor = tint ?? (color && perAxis((part) => fraction(color[part] / 255)));
  return {
    ...layer,
    visible: !isDisabled,
    opacity: alpha === undefined ? layer.opacity : fraction(alpha / 100),
    range: intensityRange && intensityRange[0] < intensityRange[1] ? intensityRange : layer.range,
    shader:
      shader.type === "intensity" ? { ...shader, color: shownColor ?? shader.color, inverted: isInverted } : shader,
  };
}

/** A layer of several channels becomes one scene layer for each, unless it is an 8-bit colour image. */
function sceneLayers(datasetId: string, info: LayerInfo): SceneLayer[] {
  const { name, category, dtype, channels, boundingBox, mags } = info;
  if (mags.length === 0 || isEmptyBox(boundingBox)) return [];
  const additionalAxes = info.additionalAxes?.map((axis) => ({ ...axis, value: axis.bounds[0] }));
  const source = { url: layerDataPath(datasetId, name), dtype, boundingBox, mags, additionalAxes };
  if (channels === 1 || (channels === 3 && dtype === "uint8" && !info.defaultViewConfiguration?.channels)) {
    return [configured(createLayer(name, category, { ...source, channel: channels === 1 ? 0 : "rgb" }), info)];
  }
  return Array.from({ length: channels }, (_, channel) => {
    const layer = createLayer(`${name}/${channel}`, category, { ...source, channel });
    const own = info.defaultViewConfiguration?.channels?.[channel];
    const defaultViewConfiguration = { ...info.defaultViewConfiguration, ...own };
    const tint = own?.color ? undefined : CHANNEL_COLORS[channel % CHANNEL_COLORS.length];
    return configured(layer, { ...info, defaultViewConfiguration }, tint);
  });
}

/** What someone sees who opens the dataset for the first time. Segmentations lie over the images. */
export function datasetScene({ id, layers, voxelSize, unit, defaultViewConfiguration = {} }: DatasetInfo): Scene {
  const ordered = layers.toSorted(
    (a, b) => Number(a.category === "segmentation") - Number(b.category === "segmentation"),
  );
  const scene = createScene(
    voxelSize,
    unit,
    ordered.flatMap((layer) => sceneLayers(id, layer).map((shown) => ({ ...shown, transform: layer.transform ?? [] }))),
  );
  const { position, zoom = 0 } = defaultViewConfiguration;
  // Layers may start at different points of an axis that they share, and must show the same one.
  const start = {
    position,
    zoomStep: zoom > 0 ? zoom : undefined,
    additionalCoordinates: additionalCoordinatesOf(scene.layers),
  };
  return commandsForLink(scene, start).reduce(applyCommand, scene);
}
