import { createJob, getChangeableDataset, RefusedError } from "@lamella/catalog";
import { JOB_ARGUMENTS, recordId } from "@lamella/contracts";
import { equal, magName } from "@lamella/geometry";
import { router, userProcedure } from "../api/procedures";
import { datasetInfo } from "../datasets/dataset-info";
import { meshableLayers } from "./meshable";

export const meshesRouter = router({
  /** Starts the job that precomputes a layer's meshes and segment index. */
  precompute: userProcedure
    .input(JOB_ARGUMENTS.mesh.extend({ datasetId: recordId }))
    .mutation(async ({ ctx: { catalog, actor }, input: { datasetId, ...args } }) => {
      const dataset = await getChangeableDataset(catalog, actor, datasetId);
      const layer = meshableLayers(datasetInfo(dataset)).find(({ name }) => name === args.layer);
      const { mag } = args;
      if (!layer)
        throw new RefusedError("invalid", `${dataset.name} has no segmentation "${args.layer}" of x, y and z.`);
      if (mag && !layer.mags.some((own) => equal(own, mag))) {
        throw new RefusedError("invalid", `The layer "${layer.name}" has no mag ${magName(mag)}.`);
      }
      const job = { kind: "mesh", arguments: args, title: `Mesh ${layer.name} of ${dataset.name}` };
      return { id: await createJob(catalog, actor, { ...job, directory: dataset.directory, makesDataset: false }) };
    }),
});
