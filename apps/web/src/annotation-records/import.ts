import { AnnotationFileError, type DatasetReference, type NamedFile, readAnnotationFiles } from "@lamella/annotation";
import {
  type Actor,
  type Catalog,
  type DatasetRecord,
  findDatasets,
  getReadyDataset,
  RefusedError,
} from "@lamella/catalog";
import { type DatasetInfo, recordId } from "@lamella/contracts";
import { AXES, nanometersPer, unitSymbol } from "@lamella/geometry";
import { z } from "zod";
import { datasetInfo } from "../datasets/dataset-info";
import type { Services } from "../server/services";
import { createAnnotation, unpackVolumes } from "./tracing-store";

export type ImportOutcome =
  | { readonly status: "imported"; readonly id: string; readonly notices: string[] }
  /** Nothing was stored. Send the files again with a `datasetId`. */
  | { readonly status: "needs dataset"; readonly reason: string };

const fieldsSchema = z.object({ datasetId: recordId.optional(), createGroupForEachFile: z.stringbool().optional() });

/** The dataset that a file names, or why that is not clear. */
async function datasetOf(
  catalog: Catalog,
  actor: Actor,
  { id, name }: DatasetReference,
): Promise<DatasetRecord | string> {
  const [byId] = id ? await findDatasets(catalog, actor, { id }) : [];
  if (byId) return getReadyDataset(catalog, actor, byId.id);
  if (!name) return "The file does not name a dataset of this server.";
  const byName = await findDatasets(catalog, actor, { name });
  if (byName.length === 1) return getReadyDataset(catalog, actor, byName[0].id);
  return `The file is of the dataset “${name}”, and there is ${byName.length === 0 ? "none" : "more than one"} of that name here.`;
}

function voxelSizeNotices({ voxelSize, unit = "nanometer" }: DatasetReference, dataset: DatasetInfo): string[] {
  if (!voxelSize) return [];
  const factor = nanometersPer(unit) / nanometersPer(dataset.unit);
  if (AXES.every((axis) => Math.abs((voxelSize[axis] * factor) / dataset.voxelSize[axis] - 1) < 1e-3)) return [];
  const [theirs, ours] = [
    `${voxelSize.join(" × ")} ${unitSymbol(unit)}`,
    `${dataset.voxelSize.join(" × ")} ${unitSymbol(dataset.unit)}`,
  ];
  return [
    `The file's voxel size is ${theirs}, but that of ${dataset.name} is ${ours}. Nodes keep their voxel positions.`,
  ];
}

async function filesOf(form: FormData): Promise<NamedFile[]> {
  const files = [...form.values()].filter((value) => typeof value !== "string");
  return Promise.all(files.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) })));
}

/** Makes one annotation of all the files in a form, whatever their fields are called. */
export async function importAnnotation(services: Services, actor: Actor, form: FormData): Promise<ImportOutcome> {
  const { datasetId, createGroupForEachFile } = fieldsSchema.parse(Object.fromEntries(form));
  const read = await readAnnotationFiles(await filesOf(form), { groupEachFile: createGroupForEachFile }).catch(
    (error: unknown) => {
      throw error instanceof AnnotationFileError ? new RefusedError("invalid", error.message) : error;
    },
  );
  const dataset = datasetId
    ? await getReadyDataset(services.catalog, actor, datasetId)
    : await datasetOf(services.catalog, actor, read.dataset);
  if (typeof dataset === "string") return { status: "needs dataset", reason: dataset };
  const whole = await unpackVolumes(services.config, read, {
    dataset: datasetInfo(dataset),
    directory: dataset.directory,
  });
  const notices = [...whole.notices, ...voxelSizeNotices(read.dataset, datasetInfo(dataset))];
  return { status: "imported", id: await createAnnotation(services, actor, dataset.id, whole.annotation), notices };
}
