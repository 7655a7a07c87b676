import {
  GRANT_HEADER,
  GRANT_LIFETIME_MS,
  type Histogram,
  histogramSchema,
  segmentBucketsSchema,
} from "@lamella/contracts";
import type { Vec3 } from "@lamella/geometry";
import type { LayerSource } from "@lamella/scene";
import { api } from "../../api/client";
import { channelOf, fetchFromStore } from "./store-request";

/** A dataset's grant, renewed as it is used, and the small things that are read with it. */
export class DatasetAccess {
  private held: { readonly grant: string; readonly askedAt: number } | undefined;
  private renewal: Promise<string> | undefined;
  private readonly histograms = new Map<string, Promise<Histogram>>();

  constructor(private readonly datasetId: string) {}

  /** Waits for the server only if the last grant is nearly over, as after a pause. */
  async grant(): Promise<string> {
    const { held } = this;
    const age = held ? Date.now() - held.askedAt : Number.POSITIVE_INFINITY;
    if (!held || age > GRANT_LIFETIME_MS * 0.8) return this.renew();
    // If this fails, so will the renewal that has to be waited for, and that one is reported.
    if (age > GRANT_LIFETIME_MS / 3) this.renew().catch(() => undefined);
    return held.grant;
  }

  /** Call when a store has refused the grant. */
  forgetGrant(): void {
    this.held = undefined;
  }

  histogram(source: LayerSource): Promise<Histogram> {
    const key = `${source.url} ${source.channel}`;
    const histogram = this.histograms.get(key) ?? this.fetchHistogram(source);
    this.histograms.set(key, histogram);
    histogram.catch(() => this.histograms.delete(key));
    return histogram;
  }

  /** Asks the data-store about a layer: by POST if there is a `body`. */
  async request(url: string, body?: object, signal?: AbortSignal): Promise<Response> {
    const headers = { [GRANT_HEADER]: await this.grant(), ...(body && { "content-type": "application/json" }) };
    return fetchFromStore(url, { method: body ? "POST" : "GET", headers, body: JSON.stringify(body), signal });
  }

  /** The buckets of the finest mag of one of the dataset's layers that hold an id. Undefined if it has no index. */
  async segmentBuckets(source: LayerSource, id: bigint, signal?: AbortSignal): Promise<Vec3[] | undefined> {
    const axes = source.additionalAxes ?? [];
    if (axes.some(({ value, bounds }) => value < bounds[0] || value >= bounds[1])) return [];
    const at = Object.fromEntries(axes.map(({ name, value }) => [name, value]));
    const response = await this.request(`${source.url}/segments/${id}/buckets`, { at }, signal);
    const { buckets } = segmentBucketsSchema.parse(await response.json());
    if (!buckets) return undefined;
    return Array.from({ length: buckets.length / 3 }, (_, i) => [
      buckets[3 * i],
      buckets[3 * i + 1],
      buckets[3 * i + 2],
    ]);
  }

  private renew(): Promise<string> {
    const askedAt = Date.now();
    this.renewal ??= api.datasets.grant
      .query({ id: this.datasetId })
      .then((grant) => {
        this.held = { grant, askedAt };
        return grant;
      })
      .finally(() => {
        this.renewal = undefined;
      });
    return this.renewal;
  }

  private async fetchHistogram(source: LayerSource): Promise<Histogram> {
    const query = channelOf(source) === undefined ? "" : `?channel=${source.channel}`;
    return histogramSchema.parse(await (await this.request(`${source.url}/histogram${query}`)).json());
  }
}
