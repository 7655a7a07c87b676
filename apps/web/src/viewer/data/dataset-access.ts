import { GRANT_HEADER, GRANT_LIFETIME_MS, type Histogram, histogramSchema } from "@lamella/contracts";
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
    const headers = { [GRANT_HEADER]: await this.grant() };
    return histogramSchema.parse(await (await fetchFromStore(`${source.url}/histogram${query}`, { headers })).json());
  }
}
