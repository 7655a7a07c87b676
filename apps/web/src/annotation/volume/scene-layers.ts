import type { VolumeHeader } from "@lamella/annotation";
import {
  additionalCoordinatesOf,
  createLayer,
  type LayerSource,
  layerDisplaySchema,
  type SceneCommand,
  type SceneLayer,
  sharedRotation,
} from "@lamella/scene";

/** The name of a volume layer in the scene. It outlasts a rename. */
export const sceneNameOf = (layerId: string): string => `volume/${layerId}`;

const urlOf = ({ id, fallbackLayer }: Pick<VolumeHeader, "id" | "fallbackLayer">): string =>
  `volume:${id}/${fallbackLayer ?? ""}`;

/** The id of the volume layer that a source shows, if it shows one. */
export const volumeIdOf = ({ url }: LayerSource): string | undefined => /^volume:([^/]+)/.exec(url)?.[1];

/** Undefined also if the dataset has lost the layer, or has one of another type under its name. */
export const fallbackOf = (layer: VolumeHeader, datasetLayers: readonly SceneLayer[]): SceneLayer | undefined =>
  datasetLayers.find(({ name, source }) => name === layer.fallbackLayer && source.dtype === layer.dtype);

/** The source at the places where the scene stands along the axes beyond x, y and z. */
export function atPlacesOf(layers: readonly SceneLayer[], source: LayerSource): LayerSource {
  const places = new Map(additionalCoordinatesOf(layers).map(({ name, value }) => [name, value]));
  const additionalAxes = source.additionalAxes?.map((axis) => ({
    ...axis,
    value: places.get(axis.name) ?? axis.value,
  }));
  return { ...source, additionalAxes };
}

function sceneLayerOf(layer: VolumeHeader, datasetLayers: readonly SceneLayer[]): SceneLayer {
  const { dtype, box: boundingBox, mags } = layer;
  const additionalAxes = layer.additionalAxes.map((axis) => ({ ...axis, value: axis.bounds[0] }));
  const source = { url: urlOf(layer), dtype, channel: 0, boundingBox, mags, additionalAxes };
  const transform = fallbackOf(layer, datasetLayers)?.transform ?? sharedRotation({ layers: datasetLayers });
  return { ...createLayer(sceneNameOf(layer.id), "segmentation", source), label: layer.name, transform };
}

/**
 * The scene's layers with exactly these volume layers, each in the place and with the look of its fallback layer, which
 * returns when no volume layer stands in for it. A layer that stays is the same object.
 */
export function withVolumes(
  shown: readonly SceneLayer[],
  volumes: readonly VolumeHeader[],
  datasetLayers: readonly SceneLayer[],
): SceneLayer[] {
  const replacing = (old: SceneLayer | undefined, layer: SceneLayer): SceneLayer => ({
    ...layer,
    ...(old && layerDisplaySchema.parse(old)),
    transform: (old ?? layer).transform,
    source: atPlacesOf(shown, layer.source),
  });
  const layers = [...shown];
  for (const layer of shown) {
    const id = volumeIdOf(layer.source);
    if (!id || volumes.some((volume) => urlOf(volume) === layer.source.url)) continue;
    const beneath = datasetLayers.find(({ name }) => layer.source.url === urlOf({ id, fallbackLayer: name }));
    const returning = beneath && !layers.some(({ name }) => name === beneath.name) ? [replacing(layer, beneath)] : [];
    layers.splice(layers.indexOf(layer), 1, ...returning);
  }
  for (const volume of volumes) {
    const index = layers.findIndex(({ name }) => name === fallbackOf(volume, datasetLayers)?.name);
    const isNew = !layers.some(({ name }) => name === sceneNameOf(volume.id));
    const added = isNew ? [replacing(layers[index], sceneLayerOf(volume, datasetLayers))] : [];
    if (index >= 0) layers.splice(index, 1, ...added);
    else layers.push(...added);
  }
  return layers;
}

/** What turns one list of layers into another. Those in both keep their buckets. */
export const commandsBetween = (before: readonly SceneLayer[], after: readonly SceneLayer[]): SceneCommand[] => [
  ...before.filter((layer) => !after.includes(layer)).map(({ name }) => ({ type: "removeLayer", name }) as const),
  ...after.flatMap((layer, index): SceneCommand[] =>
    before.includes(layer)
      ? []
      : [
          { type: "addLayer", layer },
          { type: "moveLayer", name: layer.name, index },
        ],
  ),
];
