import type { AdditionalCoordinates, FallbackVoxels, LabelAddress, VolumeHeader } from "@lamella/annotation";
import { divide, floor, multiply } from "@lamella/geometry";
import { decodeBuckets } from "./bucket-frames";
import type { DatasetInfo } from "./dataset-info";
import { GRANT_HEADER } from "./grant";
import { segmentBucketsSchema } from "./segments";
import { type BucketRequest, layerDataPath, MAX_BUCKETS_PER_REQUEST } from "./voxels";

/** `url` is the data-store's origin, and `grant` gives a signed grant for the dataset. */
export interface DataStoreAccess {
  readonly url: string;
  readonly dataset: DatasetInfo;
  grant(): string | Promise<string>;
}

const placeOf = ({ additionalAxes }: VolumeHeader, at: AdditionalCoordinates = []): Record<string, number> =>
  Object.fromEntries(additionalAxes.map(({ name }) => [name, at.find((axis) => axis.name === name)?.value ?? 0]));

const allPlaces = ({ additionalAxes }: VolumeHeader): AdditionalCoordinates[] =>
  additionalAxes.reduce<AdditionalCoordinates[]>(
    (places, { name, bounds: [low, high] }) =>
      places.flatMap((place) =>
        Array.from({ length: high - low }, (_, step) => [...place, { name, value: low + step }]),
      ),
    [[]],
  );

/** Reads fallback layers from the data-store, for a service. */
export function fallbackVoxels(access: DataStoreAccess): FallbackVoxels {
  async function post({ fallbackLayer }: VolumeHeader, route: string, body: object): Promise<Response> {
    const response = await fetch(`${access.url}${layerDataPath(access.dataset.id, fallbackLayer ?? "")}/${route}`, {
      method: "POST",
      headers: { [GRANT_HEADER]: await access.grant(), "content-type": "application/json" },
      body: JSON.stringify(body),
    });
    if (response.ok) return response;
    const { message }: { message?: string } = await response.json().catch(() => ({}));
    throw new Error(`The fallback layer “${fallbackLayer}” cannot be read: ${message ?? response.status}`);
  }

  return {
    async buckets(layer, addresses) {
      const voxels: (Uint8Array | undefined)[] = [];
      while (voxels.length < addresses.length) {
        const next = addresses.slice(voxels.length, voxels.length + MAX_BUCKETS_PER_REQUEST);
        const at = placeOf(layer, next[0].at);
        const elsewhere = next.findIndex((other) => JSON.stringify(placeOf(layer, other.at)) !== JSON.stringify(at));
        const some = elsewhere < 0 ? next : next.slice(0, elsewhere);
        const request: BucketRequest = {
          at,
          buckets: some.map(({ level, position }) => ({ mag: layer.mags[level], position })),
        };
        for (const bucket of await decodeBuckets(await (await post(layer, "buckets", request)).arrayBuffer())) {
          if ("error" in bucket)
            throw new Error(`The fallback layer “${layer.fallbackLayer}” is damaged: ${bucket.error}`);
          voxels.push(bucket.voxels);
        }
      }
      return voxels;
    },

    async placesOf(layer, id) {
      const [finest = layer.mags[0]] =
        access.dataset.layers.find(({ name }) => name === layer.fallbackLayer)?.mags ?? [];
      const places: Pick<LabelAddress, "position" | "at">[] = [];
      for (const at of allPlaces(layer)) {
        const response = await post(layer, `segments/${id}/buckets`, { at: placeOf(layer, at) });
        const flat = segmentBucketsSchema.parse(await response.json()).buckets ?? [];
        for (let start = 0; start < flat.length; start += 3) {
          const position = floor(
            divide(multiply([flat[start], flat[start + 1], flat[start + 2]], finest), layer.mags[0]),
          );
          places.push({ position, at });
        }
      }
      return places;
    },
  };
}
