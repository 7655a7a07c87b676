import { product } from "@lamella/geometry";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { Dataset } from "../dataset";
import { randomValues } from "./values";

export const SMALL_FILES = { chunkShape: 8, chunksPerShard: 2 };
export const BOX = { topLeft: [3, 0, 5], size: [21, 18, 7] };

/** A layer with no mags, in a new dataset unless one is given. */
export async function emptyLayer({ dataset, name = "layer", voxelSize = [1, 1, 1], ...options } = {}) {
  const owner = dataset ?? (await Dataset.create(scratchFolder(), { voxelSize }));
  const layer = await owner.addLayer(name, { category: "color", dtypePerChannel: "uint8", ...options });
  return { dataset: owner, layer };
}

/** A layer with one mag of seeded values. */
export async function filledLayer({ mag = 1, layout = SMALL_FILES, boundingBox = BOX, ...options } = {}) {
  const { dataset, layer } = await emptyLayer({ boundingBox, ...options });
  const view = await layer.addMag(mag, layout);
  const data = randomValues(layer.dtypePerChannel, product(view.boxInMag.size) * layer.numChannels);
  await view.write(data);
  return { dataset, layer, view, data };
}

export const magsOf = (layer) => layer.mags.map(({ name }) => name).join(" ");

/** The layer as another process finds it. */
export const reopened = async (dataset, name = "layer") => (await Dataset.open(dataset.path)).getLayer(name);

export const valuesIn = async (layer, mag = 1, options = {}) => (await layer.getMag(mag).read(undefined, options)).data;
