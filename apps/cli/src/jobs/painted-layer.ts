import { addressOf, bucketBox, type FallbackVoxels } from "@lamella/annotation";
import { readVolumeBox } from "@lamella/annotation/node";
import { type PaintedLayer, readStoredAnnotation } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";
import { FormatError, type Source, type SourceLayer } from "@lamella/dataset/node";
import { bytesOf, equal, intersectBoxes, uniteBoxes } from "@lamella/geometry";

/**
 * One version of an annotation's volume layer, as if it were a layer of its dataset. Without a fallback layer its box is
 * that of the painted buckets.
 */
export async function openPaintedLayer(
  { annotationId, version, layerId }: PaintedLayer,
  dataset: Source,
): Promise<SourceLayer> {
  const { LAMELLA_TRACING_STORE_URL: url, LAMELLA_SECRET: secret } = process.env;
  if (!url || !secret)
    throw new FormatError("This worker cannot read annotations: start it with LAMELLA_TRACING_STORE_URL");
  const access = { url, grant: () => signGrant({ kind: "service" }, secret) };
  const { annotation } = await readStoredAnnotation(access, annotationId, version);
  const layer = annotation.volumes.layer(layerId);
  const beneath = dataset.layers.find(({ name }) => name === layer.fallbackLayer);
  if (layer.fallbackLayer !== null && beneath?.dtype !== layer.dtype)
    throw new FormatError(`The dataset no longer has the fallback layer "${layer.fallbackLayer}" of ${layer.dtype}`);

  const fallback: Pick<FallbackVoxels, "buckets"> = {
    buckets: (_, addresses) =>
      Promise.all(
        addresses.map(async ({ level, position, at = [] }) => {
          const place = Object.fromEntries(at.map(({ name, value }) => [name, value]));
          return (
            beneath && bytesOf((await beneath.read(layer.mags[level], bucketBox([1, 1, 1], position), place)).data)
          );
        }),
      ),
  };
  const painted = beneath
    ? [layer.box]
    : (await annotation.buckets.list(layerId)).map((key) => bucketBox(layer.mags[0], addressOf(key).position));
  return {
    ...{ name: layer.name, category: "segmentation", dtype: layer.dtype, channels: 1, mags: layer.mags },
    boundingBox: intersectBoxes(layer.box, painted.reduce(uniteBoxes, { topLeft: [0, 0, 0], size: [0, 0, 0] })),
    additionalAxes: layer.additionalAxes,
    properties: beneath?.properties,
    read(mag, box, place = {}) {
      const at = layer.additionalAxes.map(({ name, bounds }) => ({ name, value: place[name] ?? bounds[0] }));
      return readVolumeBox(
        annotation,
        layer,
        { box, at, level: layer.mags.findIndex((own) => equal(own, mag)) },
        fallback,
      );
    },
  };
}
