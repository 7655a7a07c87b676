import { type Actor, isGuest, type Visitor, visibleDatasets } from "./access";
import type { Catalog } from "./catalog";
import { RefusedError, signInFirst } from "./errors";
import type { Dataset, DatasetStatus, Prisma } from "./generated/client";
import { newRecordId } from "./ids";
import { directionOf, type ListQuery, type Page, pageOf } from "./paging";
import { containing, storable, storableJson } from "./text";

export type DatasetRecord = Dataset;

/** What a data-store found in one folder: a dataset's properties, or the reason why it has none. */
export type FolderReport = { readonly directory: string } & (
  | { readonly description: string; readonly properties: object }
  | { readonly reason: string }
);

const listed = (actor: Actor): Prisma.DatasetWhereInput => ({
  AND: visibleDatasets(actor),
  status: { not: "missing" },
});

export async function listDatasets(
  { db }: Catalog,
  actor: Actor,
  query: ListQuery<"name" | "created">,
): Promise<Page<DatasetRecord>> {
  const text = containing(query.search);
  const where = { ...listed(actor), OR: [{ name: text }, { description: text }] };
  const direction = directionOf(query);
  const order = query.sortBy === "name" ? { name: direction } : { createdAt: direction };
  const [items, total] = await Promise.all([
    db.dataset.findMany({ where, ...pageOf(query, order) }),
    db.dataset.count({ where }),
  ]);
  return { items, total };
}

/** All listed datasets that meet every given condition. */
export function findDatasets(
  { db }: Catalog,
  actor: Actor,
  filter: { readonly id?: string; readonly name?: string; readonly search?: string },
): Promise<DatasetRecord[]> {
  const name = filter.name && storable(filter.name);
  const conditions: Prisma.DatasetWhereInput[] = [listed(actor), { name: containing(filter.search ?? "") }];
  if (filter.id !== undefined) conditions.push({ id: storable(filter.id) });
  if (name !== undefined) conditions.push({ OR: [{ name }, { directory: name }] });
  return db.dataset.findMany({ where: { AND: conditions }, orderBy: [{ name: "asc" }, { id: "asc" }] });
}

export async function getDataset({ db }: Catalog, visitor: Visitor, id: string): Promise<DatasetRecord> {
  const dataset = await db.dataset.findFirst({ where: { id, AND: visibleDatasets(visitor) } });
  if (!dataset)
    throw isGuest(visitor) ? signInFirst() : new RefusedError("not-found", `There is no dataset with the id ${id}.`);
  return dataset;
}

/** A dataset whose voxels can be read now. */
export async function getReadyDataset(catalog: Catalog, visitor: Visitor, id: string): Promise<DatasetRecord> {
  const dataset = await getDataset(catalog, visitor, id);
  if (dataset.status !== "ready") {
    throw new RefusedError("conflict", `The dataset ${dataset.name} cannot be opened: ${dataset.reason}`);
  }
  return dataset;
}

export async function recordFolder({ db }: Pick<Catalog, "db">, { directory, ...found }: FolderReport): Promise<void> {
  const update =
    "properties" in found
      ? ({
          status: "ready",
          reason: null,
          description: storable(found.description),
          properties: storableJson(found.properties),
        } as const)
      : ({ status: "broken", reason: storable(found.reason) } as const);
  const create = { id: newRecordId(), directory, name: directory, ...update };
  await db.dataset.upsert({ where: { directory }, create, update });
}

/** Brings the records in line with `datasets/`, given the names of all its folders and reports on those that changed. */
export async function recordFolders(
  { db }: Catalog,
  directories: readonly string[],
  reports: readonly FolderReport[],
): Promise<void> {
  for (const report of reports) await recordFolder({ db }, report);
  await db.$executeRaw`UPDATE "Dataset" SET status = 'missing', reason = 'Its folder is no longer in datasets/.'
    WHERE status IN ('ready', 'broken') AND directory <> ALL(${[...directories]})`;
}

export interface Announcement {
  readonly directory: string;
  readonly description: string;
  /** What is being done, such as "Being generated". */
  readonly reason: string;
}

/** Lists a dataset whose folder is still to come. It turns ready when a data-store finds the folder. */
export async function announceDataset({ db }: Catalog, announcement: Announcement): Promise<void> {
  const { directory } = announcement;
  const update = { ...announcement, status: "pending" } as const;
  await db.dataset.upsert({ where: { directory }, create: { id: newRecordId(), name: directory, ...update }, update });
}

/** Takes back an announcement whose folder will not come. */
export async function withdrawDataset({ db }: Catalog, directory: string): Promise<void> {
  await db.dataset.deleteMany({ where: { directory, status: "pending", annotations: { none: {} } } });
}

export const datasetStatus = async ({ db }: Catalog, directory: string): Promise<DatasetStatus | undefined> =>
  (await db.dataset.findUnique({ where: { directory }, select: { status: true } }))?.status;
