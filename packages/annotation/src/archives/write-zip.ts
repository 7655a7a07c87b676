import { Uint8ArrayReader, ZipWriter } from "@zip.js/zip.js";
import { type NmlContext, streamOfText, writeNml } from "../files/nml-writer";
import type { Annotation } from "../model/annotation";
import type { VolumeLayer } from "../model/volume-layers";
import type { FallbackVoxels } from "../volume/compose";
import { changedBuckets, requireExportable, type VolumeFormat, volumeFiles } from "./volume-files";

export interface ZipOptions {
  readonly context: NmlContext;
  /** A layer with additional axes is always written as Zarr. */
  readonly format: VolumeFormat;
  readonly fallback: FallbackVoxels;
}

type Content = Uint8Array | ReadableStream<Uint8Array>;

/** Takes entries no faster than it is read. A failure breaks the stream, so that half a ZIP never passes for a whole. */
function zipOf(entries: AsyncIterable<readonly [string, Content]>, level: number): ReadableStream<Uint8Array> {
  let fail: (error: unknown) => void;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(controller) {
      fail = (error) => controller.error(error);
    },
  });
  const write = async (): Promise<void> => {
    const zip = new ZipWriter(writable, { level, useWebWorkers: false, extendedTimestamp: false });
    for await (const [name, content] of entries)
      await zip.add(name, content instanceof Uint8Array ? new Uint8ArrayReader(content) : content);
    await zip.close();
  };
  write().catch((error) => fail(error));
  return readable;
}

const fileNameOf = (name: string): string => name.replace(/[^\p{L}\p{N}_.-]+/gu, "_").slice(0, 100);

async function planOf(
  annotation: Annotation,
  layer: VolumeLayer,
  { format, fallback }: ZipOptions,
): Promise<Parameters<typeof volumeFiles>[1]> {
  const finest = await changedBuckets(annotation, layer, fallback);
  requireExportable(layer, finest);
  return { layer, finest, format: layer.additionalAxes.length > 0 ? "zarr3" : format };
}

/** One layer's voxels, as the inner ZIP holds them. */
export async function writeVolumeZip(
  annotation: Annotation,
  layer: VolumeLayer,
  options: ZipOptions,
): Promise<ReadableStream<Uint8Array>> {
  const { context, fallback } = options;
  return zipOf(
    volumeFiles(annotation, await planOf(annotation, layer, options), { dataset: context.dataset, fallback }),
    0,
  );
}

/** An annotation ZIP: the NML, and a ZIP for each volume layer. What cannot be exported is refused before any is written. */
export async function writeAnnotationZip(
  annotation: Annotation,
  stem: string,
  options: ZipOptions,
): Promise<ReadableStream<Uint8Array>> {
  const { context, fallback } = options;
  const plans = [];
  for (const [index, layer] of annotation.volumes.list().entries())
    plans.push({
      ...(await planOf(annotation, layer, options)),
      location: `data_${index}_${fileNameOf(layer.name)}.zip`,
    });
  const volumeFilesById = new Map(plans.map((plan) => [plan.layer.id, plan]));
  async function* entries(): AsyncGenerator<[string, Content]> {
    const text = writeNml(annotation, { ...context, volumeFiles: volumeFilesById });
    yield [`${fileNameOf(stem)}.nml`, streamOfText(text)];
    for (const plan of volumeFilesById.values())
      yield [plan.location, zipOf(volumeFiles(annotation, plan, { dataset: context.dataset, fallback }), 0)];
  }
  return zipOf(entries(), 6);
}
