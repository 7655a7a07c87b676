// What a job holds while it is unfinished: the sole right to write a dataset and, if that is new, its name.
import type { Transaction } from "../database";
import { RefusedError } from "../errors";
import type { Job, JobState } from "../generated/client";
import { newRecordId } from "../ids";

export const UNFINISHED: JobState[] = ["queued", "running", "waiting"];

const KEPT_MS = 7 * 24 * 60 * 60_000;
const MAX_UNFINISHED = 100;
const LOCK = 0x6c616d6a;

/** How long a job that stops now can be retried or answered. */
export const keptUntil = (): Date => new Date(Date.now() + KEPT_MS);

export type Target = Pick<Job, "ownerId" | "directory" | "makesDataset">;

/** Annotations outlive their dataset's folder, and must not open on other voxels of the same name. */
const ABANDONED = { status: "missing", annotations: { none: {} } } as const;

export async function checkTarget(db: Transaction, { ownerId, directory, makesDataset }: Target): Promise<void> {
  const state = { in: UNFINISHED };
  if ((await db.job.count({ where: { ownerId, state } })) >= MAX_UNFINISHED) {
    throw new RefusedError("conflict", `A user has at most ${MAX_UNFINISHED} unfinished jobs.`);
  }
  if (directory === null) return;
  // Some file systems ignore letter case. Prisma compares with ILIKE, where `_` stands for any character.
  const sameName = { equals: directory.replace(/[\\%_]/g, "\\$&"), mode: "insensitive" } as const;
  if (makesDataset && (await db.dataset.count({ where: { directory: sameName, NOT: ABANDONED } })) > 0) {
    throw new RefusedError("conflict", `The name ${directory} is taken by another dataset.`);
  }
  if ((await db.job.count({ where: { directory, state } })) > 0) {
    throw new RefusedError("conflict", `Another job is writing ${directory}. Try again when it has ended.`);
  }
}

export async function holdTarget(transaction: Transaction, target: Target): Promise<void> {
  await transaction.$executeRaw`SELECT pg_advisory_xact_lock(${LOCK})`;
  await checkTarget(transaction, target);
  const { ownerId, directory, makesDataset } = target;
  if (!makesDataset || directory === null) return;
  const update = { ownerId, status: "pending", description: "", reason: "Being added: see the Jobs page" } as const;
  const create = { id: newRecordId(), directory, name: directory, ...update };
  await transaction.dataset.upsert({ where: { directory }, create, update });
}

export async function releaseTarget(transaction: Transaction, { directory, makesDataset }: Target): Promise<void> {
  if (!makesDataset || directory === null) return;
  await transaction.dataset.deleteMany({ where: { directory, status: "pending", annotations: { none: {} } } });
}
