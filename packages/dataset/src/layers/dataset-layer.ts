import { allocateVoxels, isEmptyBox, multiply, nanometersPer, scale, type Vec3 } from "@lamella/geometry";
import { Dataset } from "../dataset";
import type { MagView } from "../mag-view";
import { buildVolumetricLayer, fitted, type VolumetricLayer, type VolumetricLayerOptions } from "./volumetric";
import { missingResolution, sameResolution } from "./volumetric-index";

export interface DatasetLayerOptions extends VolumetricLayerOptions {
  /** A position on each additional axis, such as `{ t: 3 }`. */
  readonly at?: Readonly<Record<string, number>>;
  /** Lets a write grow the layer's bounding box. */
  readonly allowResize?: boolean;
}

/** One layer of any dataset that Lamella opens. Its mags are its resolutions, and writes need no alignment. */
export async function buildDatasetLayer(
  source: Dataset | string,
  layerName: string,
  options: DatasetLayerOptions = {},
): Promise<VolumetricLayer> {
  const dataset = typeof source === "string" ? await Dataset.open(source) : source;
  const layer = dataset.getLayer(layerName);
  const { at, allowResize } = options;
  const type = { name: layer.path, dtype: layer.dtypePerChannel, numChannels: layer.numChannels };
  const resolutionOf = ({ mag }: MagView): Vec3 => scale(multiply(dataset.voxelSize, mag), nanometersPer(dataset.unit));
  function magAt(resolution: Vec3): MagView {
    const view = layer.mags.find((candidate) => sameResolution(resolutionOf(candidate), resolution));
    if (view) return view;
    throw missingResolution(layer.path, resolution, layer.mags.map(resolutionOf));
  }
  return buildVolumetricLayer(
    {
      ...type,
      async read({ resolution, box }) {
        const view = magAt(resolution);
        return isEmptyBox(box) ? allocateVoxels(box, type.dtype, type.numChannels) : view.readInMag(box, { at });
      },
      async write({ resolution, box }, voxels) {
        const view = magAt(resolution);
        if (!isEmptyBox(box)) await view.writeInMag(fitted(voxels, box, type).data, box, { at, allowResize });
      },
    },
    options,
  );
}
