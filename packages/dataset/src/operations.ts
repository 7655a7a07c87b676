import { workerModule } from "@lamella/flows";

/** The module that threads and workers load to run this package's tasks. */
export const DATASET_OPERATIONS: string = workerModule("dataset-operations", import.meta.url);
