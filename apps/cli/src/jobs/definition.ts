import type { JobRow } from "@lamella/catalog";
import type { JobProgress, JobQuestion } from "@lamella/contracts";
import type { ExecuteOptions } from "@lamella/flows";

export interface JobPlace {
  readonly job: JobRow;
  readonly dataFolder: string;
  /** The job's own hidden folder, on the file system of `datasets/`. It is deleted for the job. */
  readonly scratch: string;
  /** The folder of the dataset that the job writes. Empty if there is none. */
  readonly destination: string;
}

export interface JobContext extends JobPlace {
  /** An earlier run was interrupted, perhaps after it had done all its work. */
  readonly isResumed: boolean;
  readonly signal: AbortSignal;
  /** Tells the user something that they should know, such as files that are left out. */
  notice(text: string): void;
  report(progress: JobProgress): void;
  /** Runs a flow on the shared queue, with the job's checkpoint, cancellation and progress. */
  flowOptions(stage: string): ExecuteOptions;
}

/** A kind of job. */
export interface JobDefinition<Arguments> {
  /** Whether `scratch` stays for a week after the job is done, for its owner to download from. */
  readonly keepsResult?: boolean;
  /** Runs from the top after each interruption. It may resolve to a question, and runs again with the answer. */
  run(args: Arguments, context: JobContext): Promise<JobQuestion | undefined>;
  /** Deletes what the job has left outside `scratch`. `isAlone`: no other job is writing its dataset. */
  discard?(args: Arguments, place: JobPlace, isAlone: boolean): Promise<void>;
}
