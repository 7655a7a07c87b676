import type { VolumeLayer } from "@lamella/annotation";
import {
  type Actor,
  createJob,
  getAnnotation,
  getChangeableDataset,
  getReadyDataset,
  RefusedError,
} from "@lamella/catalog";
import { JOB_ARGUMENTS, type PaintedLayer, recordId } from "@lamella/contracts";
import { boxInMag, dtypeBytes, equal, magName, product } from "@lamella/geometry";
import { readAnnotation } from "../annotation-records/tracing-store";
import { router, userProcedure } from "../api/procedures";
import { datasetInfo } from "../datasets/dataset-info";
import type { Services } from "../server/services";

const MAX_EXPORT_GIB = 16;

function invalid(reason: string): never {
  throw new RefusedError("invalid", reason);
}

async function volumeLayerOf(
  { catalog, config, actor }: Services & { actor: Actor },
  datasetId: string,
  source: PaintedLayer,
): Promise<VolumeLayer> {
  if ((await getAnnotation(catalog, actor, source.annotationId)).datasetId !== datasetId)
    invalid("The annotation is of another dataset.");
  const { annotation } = await readAnnotation(config, source.annotationId, source.version);
  return (
    annotation.volumes.get(source.layerId) ??
    invalid(`Version ${source.version} has no volume layer ${source.layerId}.`)
  );
}

/** Each starts a job, and returns its id. */
export const exportsRouter = router({
  /** A box of one of the dataset's layers, or of a volume layer, as a TIFF. */
  tiff: userProcedure
    .input(JOB_ARGUMENTS.export.omit({ directory: true }).extend({ datasetId: recordId }))
    .mutation(async ({ ctx, input: { datasetId, ...args } }) => {
      const { source, box, mag } = args;
      const dataset = await getReadyDataset(ctx.catalog, ctx.actor, datasetId);
      const layer =
        typeof source === "string"
          ? (datasetInfo(dataset).layers.find(({ name }) => name === source) ??
            invalid(`${dataset.name} has no layer "${source}".`))
          : { ...(await volumeLayerOf(ctx, datasetId, source)), channels: 1 };
      if (!layer.mags.some((own) => equal(own, mag))) invalid(`The layer "${layer.name}" has no mag ${magName(mag)}.`);
      if (product(boxInMag(box, mag).size) * layer.channels * dtypeBytes(layer.dtype) > MAX_EXPORT_GIB * 2 ** 30)
        invalid(`The file would be larger than ${MAX_EXPORT_GIB} GiB. Choose a coarser mag or a smaller box.`);
      const job = {
        kind: "export",
        title: `Export ${layer.name} of ${dataset.name}`,
        directory: null,
        makesDataset: false,
      };
      return {
        id: await createJob(ctx.catalog, ctx.actor, { ...job, arguments: { ...args, directory: dataset.directory } }),
      };
    }),

  /** A volume layer, with its fallback layer, as a new segmentation layer of the dataset. */
  bake: userProcedure
    .input(JOB_ARGUMENTS.bake.extend({ datasetId: recordId }))
    .mutation(async ({ ctx, input: { datasetId, ...args } }) => {
      const dataset = await getChangeableDataset(ctx.catalog, ctx.actor, datasetId);
      const { name } = await volumeLayerOf(ctx, datasetId, args.source);
      if (datasetInfo(dataset).layers.some((layer) => layer.name.toLowerCase() === args.layer.toLowerCase()))
        throw new RefusedError("conflict", `${dataset.name} has a layer "${args.layer}" already.`);
      const job = {
        kind: "bake",
        title: `Bake ${name} into ${dataset.name}`,
        directory: dataset.directory,
        makesDataset: false,
      };
      return { id: await createJob(ctx.catalog, ctx.actor, { ...job, arguments: args }) };
    }),
});
