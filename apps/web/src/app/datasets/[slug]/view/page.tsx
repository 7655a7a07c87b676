import type { ReactNode } from "react";
import { type DatasetPageProps, datasetMetadata, datasetPage } from "../../../../datasets/dataset-page";
import { DatasetView } from "../../../../datasets/dataset-view";

export const generateMetadata = datasetMetadata;

export default function DatasetPage(props: DatasetPageProps): Promise<ReactNode> {
  return datasetPage(props, (dataset, mayChange) => (
    <DatasetView key={dataset.id} dataset={dataset} mayChange={mayChange} />
  ));
}
