import type { Layer } from "../layer";
import { runJobs } from "../mags/job";
import type { DownsampleOptions, MagLike, UpsampleOptions } from "../terms";
import { downsampleJob, upsampleJob } from "./jobs";

// As one run, so that after an interruption no layer is finished and the same call goes on with all of them.

/** Overwriting starts at a layer's finest mag, unless `fromMag` is given. */
export async function downsampleLayers(layers: readonly Layer[], options: DownsampleOptions): Promise<void> {
  const jobs = layers.map(({ stored }) =>
    downsampleJob(stored, {
      ...options,
      fromMag: options.fromMag ?? (options.allowOverwrite ? stored.mags[0] : undefined),
    }),
  );
  await runJobs(await Promise.all(jobs), options);
}

export async function upsampleLayers(
  layers: readonly Layer[],
  options: UpsampleOptions & { readonly fromMag?: MagLike },
): Promise<void> {
  await runJobs(await Promise.all(layers.map(({ stored }) => upsampleJob(stored, options.fromMag, options))), options);
}
