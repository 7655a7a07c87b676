import {
  type Actor,
  type AnnotationAccess,
  annotationAccess,
  annotationsSharedWith,
  isGuest,
  mayShare,
  readableAnnotations,
  type Visitor,
} from "./access";
import type { Catalog } from "./catalog";
import type { DatasetRecord } from "./datasets";
import { RefusedError, signInFirst } from "./errors";
import type { Prisma } from "./generated/client";
import { directionOf, type ListQuery, type Page, pageOf } from "./paging";
import { containing, storable, storableJson } from "./text";

const include = {
  owner: { select: { id: true, name: true, email: true } },
  dataset: { select: { id: true, name: true } },
  teams: true,
  links: true,
} as const;

type Row = Prisma.AnnotationGetPayload<{ include: typeof include }>;

export type AnnotationRecord = Omit<Row, "teams" | "links"> & {
  /** These two are what the visitor who asked may do with it. */
  readonly access: AnnotationAccess;
  readonly mayShare: boolean;
};

/** The links' secrets stay behind. */
function recordFor(visitor: Visitor, row: Row): AnnotationRecord {
  const { teams: _, links: __, ...columns } = row;
  return { ...columns, access: annotationAccess(visitor, row), mayShare: mayShare(visitor, row) };
}

/** The part of an annotation that lists show, as of one version. */
export interface AnnotationCopy {
  readonly version: number;
  readonly name: string;
  readonly description: string;
  readonly layers: readonly object[];
  /** Epoch milliseconds. */
  readonly modified: number;
}

const columnsOf = (
  copy: AnnotationCopy,
): Pick<Prisma.AnnotationCreateManyInput, "version" | "name" | "description" | "layers" | "modifiedAt"> => ({
  version: copy.version,
  name: storable(copy.name),
  description: storable(copy.description),
  layers: storableJson(copy.layers),
  modifiedAt: new Date(copy.modified),
});

/** Lists an annotation that the tracing-store already holds, with the actor as its owner. What is made from a private one is private. */
export async function recordAnnotation(
  { db }: Catalog,
  actor: Actor,
  {
    id,
    datasetId,
    sources = [],
  }: {
    readonly id: string;
    readonly datasetId: string;
    readonly sources?: readonly Pick<AnnotationRecord, "visibility">[];
  },
  copy: AnnotationCopy,
): Promise<void> {
  const visibility = sources.some((source) => source.visibility === "private") ? "private" : "organization";
  await db.annotation.create({ data: { id, datasetId, visibility, ownerId: actor.id, ...columnsOf(copy) } });
}

/** Copies may arrive twice or out of order; the newest version wins. */
export async function updateAnnotationCopy({ db }: Catalog, id: string, copy: AnnotationCopy): Promise<void> {
  await db.annotation.updateMany({ where: { id, version: { lt: copy.version } }, data: columnsOf(copy) });
}

export async function getAnnotation({ db }: Catalog, visitor: Visitor, id: string): Promise<AnnotationRecord> {
  const annotation = await db.annotation.findFirst({ where: { id, AND: readableAnnotations(visitor) }, include });
  if (annotation) return recordFor(visitor, annotation);
  throw isGuest(visitor) ? signInFirst() : new RefusedError("not-found", `There is no annotation with the id ${id}.`);
}

/** For a service, which has checked the right to the annotation itself. */
export async function datasetOfAnnotation({ db }: Catalog, id: string): Promise<DatasetRecord> {
  const annotation = await db.annotation.findUnique({ where: { id }, select: { dataset: true } });
  if (!annotation) throw new RefusedError("not-found", `There is no annotation with the id ${id}.`);
  return annotation.dataset;
}

/** The newest others on an annotation's dataset that the actor may read. */
export async function siblingAnnotations(
  { db }: Catalog,
  actor: Actor,
  { id, datasetId }: AnnotationRecord,
  search: string,
): Promise<AnnotationRecord[]> {
  const text = containing(search);
  const rows = await db.annotation.findMany({
    where: {
      datasetId,
      id: { not: id },
      AND: readableAnnotations(actor),
      OR: [{ name: text }, { id: text }, { owner: { name: text } }],
    },
    include,
    orderBy: { modifiedAt: "desc" },
    take: 50,
  });
  return rows.map((row) => recordFor(actor, row));
}

/** The actor's own, those that others share with them, or their own that are archived. */
export async function listAnnotations(
  { db }: Catalog,
  actor: Actor,
  query: ListQuery<"name" | "dataset" | "modified"> & { readonly show?: "mine" | "shared" | "archived" },
): Promise<Page<AnnotationRecord>> {
  const text = containing(query.search);
  const where = {
    isArchived: query.show === "archived",
    AND:
      query.show === "shared" ? [{ ownerId: { not: actor.id } }, annotationsSharedWith(actor)] : { ownerId: actor.id },
    OR: [
      { name: text },
      { description: text },
      { id: text },
      { dataset: { name: text } },
      { owner: { name: text }, ownerId: { not: actor.id } },
      { tags: { has: storable(query.search.trim()) } },
    ],
  };
  const direction = directionOf(query);
  const orders = {
    name: { name: direction },
    dataset: { dataset: { name: direction } },
    modified: { modifiedAt: direction },
  };
  const [rows, total] = await Promise.all([
    db.annotation.findMany({
      where,
      include,
      ...pageOf(query, orders[query.sortBy]),
    }),
    db.annotation.count({ where }),
  ]);
  return { items: rows.map((row) => recordFor(actor, row)), total };
}
