import type { DatasetRecord } from "@lamella/catalog";
import { type DatasetInfo, datasetPropertiesSchema } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";

/** For a dataset that is ready, or has been. */
export const datasetInfo = ({ id, name, description, properties }: DatasetRecord): DatasetInfo => ({
  id,
  name,
  description,
  ...datasetPropertiesSchema.parse(properties),
});

export const datasetGrant = ({ id, directory }: DatasetRecord, secret: string): string =>
  signGrant({ kind: "dataset", datasetId: id, directory }, secret);
