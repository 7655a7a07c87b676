import type { FallbackVoxels } from "@lamella/annotation";
import {
  type AnnotationCatalogService,
  type DatasetInfo,
  fallbackVoxels,
  type PlacedDataset,
} from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";

export interface AnnotatedDataset {
  readonly dataset: DatasetInfo;
  readonly fallback: FallbackVoxels;
}

export type DatasetFinder = (annotationId: string, known?: PlacedDataset) => Promise<AnnotatedDataset>;

/** Finds the dataset of an annotation that the caller has been allowed to read. `known` must come from a service. */
export const datasetFinder =
  (catalog: AnnotationCatalogService, dataStoreUrl: string, secret: string): DatasetFinder =>
  async (annotationId, known) => {
    const { dataset, directory } = known ?? (await catalog.datasetOf({ annotationId }));
    const grant = (): string => signGrant({ kind: "dataset", datasetId: dataset.id, directory }, secret);
    return { dataset, fallback: fallbackVoxels({ url: dataStoreUrl, dataset, grant }) };
  };
