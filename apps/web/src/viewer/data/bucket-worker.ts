import { type BucketRequest, type DecodedBucket, decodeBuckets, GRANT_HEADER } from "@lamella/contracts";
import { fetchFromStore } from "./store-request";

export interface BucketJob {
  readonly url: string;
  readonly grant: string;
  readonly request: BucketRequest;
}

export type BucketAnswer =
  { readonly buckets: DecodedBucket[] } | { readonly failure: string; readonly status: unknown };

/** A server that has gone silent must not hold a connection for ever. */
const TIMEOUT_MS = 60_000;

// Each job brings a port of its own. The answer goes out on it, and any message on it cancels the job.
self.onmessage = async ({ data: job, ports: [port] }: MessageEvent<BucketJob>): Promise<void> => {
  const controller = new AbortController();
  const timeout = setTimeout(() => controller.abort(), TIMEOUT_MS);
  port.onmessage = () => controller.abort();
  try {
    const response = await fetchFromStore(job.url, {
      method: "POST",
      headers: { [GRANT_HEADER]: job.grant, "content-type": "application/json" },
      body: JSON.stringify(job.request),
      signal: controller.signal,
    });
    const buckets = await decodeBuckets(await response.arrayBuffer());
    const buffers = buckets.flatMap((bucket) => ("voxels" in bucket && bucket.voxels ? [bucket.voxels.buffer] : []));
    port.postMessage({ buckets } satisfies BucketAnswer, buffers);
  } catch (error) {
    const { message, cause } = error as Error;
    port.postMessage({ failure: message, status: cause } satisfies BucketAnswer);
  } finally {
    clearTimeout(timeout);
  }
};
