import {
  answerJob,
  cancelJob,
  discardJob,
  getJob,
  hasResult,
  type JobRecord,
  keepsFiles,
  listJobs,
  retryJob,
} from "@lamella/catalog";
import { type JobProgress, jobAnswerSchema, jobProgressSchema, recordId } from "@lamella/contracts";
import { z } from "zod";
import { router, userProcedure } from "../api/procedures";
import { listInput } from "../lists/list-input";

export interface JobInfo extends Pick<JobRecord, "id" | "kind" | "title" | "state" | "question" | "error" | "notices"> {
  readonly owner: string;
  /** In epoch milliseconds. */
  readonly created: number;
  readonly progress: JobProgress | null;
  readonly canRetry: boolean;
  /** Whether `/api/v14/jobs/ID/export` gives a file. */
  readonly hasResult: boolean;
  /** What it has made, once that can be opened. */
  readonly dataset: { readonly id: string; readonly name: string } | null;
  /** Why what it has made cannot be opened. */
  readonly datasetFault: string | null;
}

const addedLayer = z.object({ layer: z.string() });
const listedLayers = z.object({ layers: z.array(z.object({ name: z.string() })) });

/** A data-store lists a new dataset or layer a moment after the job has written it. */
function isListed({ dataset, makesDataset, arguments: args }: JobRecord): boolean {
  const layer = makesDataset ? undefined : addedLayer.safeParse(args).data?.layer;
  const layers = listedLayers.safeParse(dataset?.properties).data?.layers;
  return dataset?.status === "ready" && (layer === undefined || Boolean(layers?.some(({ name }) => name === layer)));
}

function jobInfo(job: JobRecord): JobInfo {
  const { id, kind, title, state, question, error, notices } = job;
  const made = state === "done" ? job.dataset : undefined;
  return {
    ...{ id, kind, title, state, question, error, notices },
    owner: job.owner.name,
    created: job.createdAt.getTime(),
    progress: state === "running" ? (jobProgressSchema.safeParse(job.progress).data ?? null) : null,
    canRetry: state !== "waiting" && keepsFiles(job),
    hasResult: hasResult(job),
    dataset: made && isListed(job) ? { id: made.id, name: made.name } : null,
    datasetFault: made?.status === "broken" || made?.status === "missing" ? made.reason : null,
  };
}

const jobProcedure = userProcedure.input(z.object({ id: recordId }));

export const jobsRouter = router({
  list: userProcedure.input(listInput(["created", "title", "state"], true)).query(async ({ ctx, input }) => {
    const { items, total } = await listJobs(ctx.catalog, ctx.actor, input);
    return { items: items.map(jobInfo), total };
  }),

  get: jobProcedure.query(async ({ ctx, input }) => jobInfo(await getJob(ctx.catalog, ctx.actor, input.id))),

  cancel: jobProcedure.mutation(({ ctx, input }) => cancelJob(ctx.catalog, ctx.actor, input.id)),

  retry: jobProcedure.mutation(({ ctx, input }) => retryJob(ctx.catalog, ctx.actor, input.id)),

  discard: jobProcedure.mutation(({ ctx, input }) => discardJob(ctx.catalog, ctx.actor, input.id)),

  answer: jobProcedure
    .input(jobAnswerSchema)
    .mutation(({ ctx, input: { id, ...answer } }) => answerJob(ctx.catalog, ctx.actor, id, answer)),
});
