import {
  type Actor,
  type Catalog,
  checkJob,
  createJob,
  getChangeableDataset,
  type NewJob,
  RefusedError,
} from "@lamella/catalog";
import { datasetNameSchema, JOB_ARGUMENTS, recordId } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";
import type { z } from "zod";
import { router, userProcedure } from "../api/procedures";
import { datasetInfo } from "../datasets/dataset-info";

/** A new dataset's `name`, or the `datasetId` of one that gains a layer. */
const planSchema = JOB_ARGUMENTS.upload
  .extend({ name: datasetNameSchema.optional(), datasetId: recordId.optional() })
  .strict();

export type UploadPlan = z.input<typeof planSchema>;

async function jobFor(catalog: Catalog, actor: Actor, plan: z.output<typeof planSchema>): Promise<NewJob> {
  const { name, datasetId, ...args } = plan;
  const job = { kind: "upload", arguments: args };
  if (name && !datasetId) return { ...job, title: `Upload ${name}`, directory: name, makesDataset: true };
  if (name || !datasetId) throw new RefusedError("invalid", "Name a new dataset, or choose one to add the layer to.");
  const dataset = await getChangeableDataset(catalog, actor, datasetId);
  if (datasetInfo(dataset).layers.some((layer) => layer.name.toLowerCase() === args.layer.toLowerCase())) {
    throw new RefusedError("conflict", `${dataset.name} has a layer "${args.layer}" already. Choose another name.`);
  }
  return { ...job, title: `Add ${args.layer} to ${dataset.name}`, directory: dataset.directory, makesDataset: false };
}

export const uploadsRouter = router({
  grant: userProcedure.query(({ ctx }) => signGrant({ kind: "upload", userId: ctx.actor.id }, ctx.config.secret)),

  /** Refuses a plan before its files are sent. */
  check: userProcedure
    .input(planSchema)
    .mutation(async ({ ctx: { catalog, actor }, input }) =>
      checkJob(catalog, actor, await jobFor(catalog, actor, input)),
    ),

  /** Starts the job for an upload that is complete. It has the upload's id. */
  finish: userProcedure
    .input(planSchema.extend({ id: recordId }))
    .mutation(async ({ ctx: { catalog, actor }, input: { id, ...plan } }) => ({
      id: await createJob(catalog, actor, { ...(await jobFor(catalog, actor, plan)), id }),
    })),

  link: userProcedure
    .input(JOB_ARGUMENTS.link.extend({ name: datasetNameSchema }))
    .mutation(async ({ ctx, input: { name, ...args } }) => {
      const job = { kind: "link", arguments: args, title: `Add ${name} by URL`, directory: name, makesDataset: true };
      return { id: await createJob(ctx.catalog, ctx.actor, job) };
    }),
});
