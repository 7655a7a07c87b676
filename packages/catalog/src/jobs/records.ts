// Jobs as their users see and steer them.
import { type Actor, manageableJobs, mayChangeDataset, visibleDatasets } from "../access";
import type { Catalog } from "../catalog";
import type { Transaction } from "../database";
import { type DatasetRecord, getReadyDataset } from "../datasets";
import { RefusedError } from "../errors";
import type { Job, Prisma } from "../generated/client";
import { newRecordId } from "../ids";
import { directionOf, type ListQuery, type Page, pageOf } from "../paging";
import { containing, storable, storableJson } from "../text";
import { checkTarget, holdTarget, keptUntil, releaseTarget, UNFINISHED } from "./targets";

export type JobRecord = Job & {
  readonly owner: { readonly name: string };
  readonly dataset: DatasetRecord | undefined;
};

export interface NewJob extends Pick<Job, "kind" | "title" | "directory" | "makesDataset"> {
  /** A request that is repeated with the same id makes no second job. */
  readonly id?: string;
  readonly arguments: object;
}

const include = { owner: { select: { name: true } } } as const;

/** Whether a job that has stopped still has what it needs to go on. */
export const keepsFiles = ({ state, discardAt }: Job): boolean =>
  state !== "done" && discardAt !== null && discardAt > new Date();

/** Whether a job that is done has a file to download. */
export const hasResult = ({ kind, state, discardAt }: Job): boolean =>
  kind === "export" && state === "done" && discardAt !== null && discardAt > new Date();

/** A ready dataset that the actor may add a layer to. */
export async function getChangeableDataset(catalog: Catalog, actor: Actor, id: string): Promise<DatasetRecord> {
  const dataset = await getReadyDataset(catalog, actor, id);
  if (mayChangeDataset(actor, dataset)) return dataset;
  throw new RefusedError(
    "forbidden",
    `Only admins and whoever added ${dataset.name} may add layers or meshes to it, or move its layers.`,
  );
}

/** Refuses what `createJob` would refuse now. */
export const checkJob = ({ db }: Catalog, actor: Actor, job: NewJob): Promise<void> =>
  checkTarget(db, { ...job, ownerId: actor.id });

/** Returns the job's id. */
export function createJob({ db }: Catalog, actor: Actor, job: NewJob): Promise<string> {
  const { id = newRecordId() } = job;
  const data = { ...job, id, ownerId: actor.id, title: storable(job.title), arguments: storableJson(job.arguments) };
  return db.$transaction(async (transaction) => {
    const earlier = await transaction.job.findUnique({ where: { id } });
    if (earlier?.ownerId === actor.id) return id;
    if (earlier) throw new RefusedError("conflict", `The id ${id} is taken.`);
    await holdTarget(transaction, data);
    await transaction.job.create({ data });
    return id;
  });
}

async function withDatasets({ db }: Catalog, actor: Actor, jobs: Omit<JobRecord, "dataset">[]): Promise<JobRecord[]> {
  const directory = { in: jobs.flatMap((job) => job.directory ?? []) };
  const datasets = await db.dataset.findMany({ where: { directory, AND: visibleDatasets(actor) } });
  return jobs.map((job) => ({ ...job, dataset: datasets.find((dataset) => dataset.directory === job.directory) }));
}

export async function listJobs(
  catalog: Catalog,
  actor: Actor,
  query: ListQuery<"created" | "title" | "state">,
): Promise<Page<JobRecord>> {
  const text = containing(query.search);
  const where = { AND: manageableJobs(actor), OR: [{ title: text }, { error: text }, { owner: { name: text } }] };
  const order: Prisma.JobOrderByWithRelationInput = {
    [query.sortBy === "created" ? "createdAt" : query.sortBy]: directionOf(query),
  };
  const [jobs, total] = await Promise.all([
    catalog.db.job.findMany({ where, include, ...pageOf(query, order) }),
    catalog.db.job.count({ where }),
  ]);
  return { items: await withDatasets(catalog, actor, jobs), total };
}

async function findJob(db: Transaction, actor: Actor, id: string): Promise<Omit<JobRecord, "dataset">> {
  const job = await db.job.findFirst({ where: { id, AND: manageableJobs(actor) }, include });
  if (!job) throw new RefusedError("not-found", `You have no job with the id ${id}.`);
  return job;
}

export const getJob = async (catalog: Catalog, actor: Actor, id: string): Promise<JobRecord> =>
  (await withDatasets(catalog, actor, [await findJob(catalog.db, actor, id)]))[0];

type Steering = (catalog: Catalog, actor: Actor, id: string) => Promise<void>;

/** Changes a job while neither its worker nor another request can. */
const steering =
  (change: (job: Job, transaction: Transaction) => Promise<Prisma.JobUpdateInput>): Steering =>
  ({ db }, actor, id) =>
    db.$transaction(async (transaction) => {
      await transaction.$executeRaw`SELECT FROM "Job" WHERE id = ${id} FOR UPDATE`;
      const data = await change(await findJob(transaction, actor, id), transaction);
      await transaction.job.update({ where: { id }, data });
    });

function checkStopped(job: Job): void {
  if (job.state !== "failed" && job.state !== "cancelled")
    throw new RefusedError("conflict", `The job is ${job.state}.`);
  if (!keepsFiles(job)) throw new RefusedError("conflict", "The job's files have been deleted.");
}

/** Its worker stops when it next renews its lease. */
export const cancelJob: Steering = steering(async (job, transaction) => {
  if (!UNFINISHED.includes(job.state)) throw new RefusedError("conflict", "The job has already ended.");
  await releaseTarget(transaction, job);
  return { state: "cancelled", question: null, discardAt: keptUntil() };
});

export const retryJob: Steering = steering(async (job, transaction) => {
  checkStopped(job);
  await holdTarget(transaction, job);
  return { state: "queued", error: null, crashes: 0, discardAt: null };
});

/** Has a worker delete the files that a failed or cancelled job keeps for a retry. */
export const discardJob: Steering = steering(async (job) => {
  checkStopped(job);
  return { discardAt: new Date() };
});

/** Adds `answer` to a waiting job's arguments, and lets it go on. */
export const answerJob = (catalog: Catalog, actor: Actor, id: string, answer: object): Promise<void> =>
  steering(async (job) => {
    if (job.state !== "waiting" || !keepsFiles(job)) throw new RefusedError("conflict", "The job waits for no answer.");
    return { state: "queued", question: null, discardAt: null, arguments: { ...Object(job.arguments), ...answer } };
  })(catalog, actor, id);
