import type { JobRow } from "@lamella/catalog";
import { JOB_ARGUMENTS, type JobArguments, type JobKind } from "@lamella/contracts";
import { bakeJob } from "./bake";
import type { JobDefinition } from "./definition";
import { exportJob } from "./export";
import { linkJob } from "./link";
import { meshJob } from "./mesh";
import { uploadJob } from "./upload";

const KINDS: { [Kind in JobKind]: JobDefinition<JobArguments<Kind>> } = {
  upload: uploadJob,
  link: linkJob,
  mesh: meshJob,
  export: exportJob,
  bake: bakeJob,
};

/** A job's definition, and its arguments as that expects them. */
export function kindOf(job: JobRow): { definition: JobDefinition<unknown>; args: unknown } {
  if (!Object.hasOwn(KINDS, job.kind))
    throw new Error(`This worker knows no job of the kind "${job.kind}". Upgrade it.`);
  const kind = job.kind as JobKind;
  return { definition: KINDS[kind], args: JOB_ARGUMENTS[kind].parse(job.arguments) };
}
