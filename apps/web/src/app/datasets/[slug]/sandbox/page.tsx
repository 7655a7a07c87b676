import type { ReactNode } from "react";
import { UnsavedView } from "../../../../annotation/unsaved/unsaved-view";
import { type DatasetPageProps, datasetMetadata, datasetPage } from "../../../../datasets/dataset-page";
import { requireUser } from "../../../../server/require-user";

export const generateMetadata = datasetMetadata;

export default async function SandboxPage(props: DatasetPageProps): Promise<ReactNode> {
  const { id, name } = await requireUser();
  return datasetPage(props, (dataset) => <UnsavedView user={{ id, name }} dataset={dataset} />);
}
