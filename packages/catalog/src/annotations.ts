import { type Actor, type AnnotationAccess, annotationAccess, readableAnnotations } from "./access";
import type { Catalog } from "./catalog";
import type { DatasetRecord } from "./datasets";
import { RefusedError } from "./errors";
import type { Prisma } from "./generated/client";
import { directionOf, type ListQuery, type Page, pageOf } from "./paging";
import { containing, storable, storableJson } from "./text";

const include = {
  owner: { select: { id: true, name: true, email: true } },
  dataset: { select: { id: true, name: true } },
} as const;

export type AnnotationRecord = Prisma.AnnotationGetPayload<{ include: typeof include }> & {
  /** What the actor who asked may do with it. */
  readonly access: AnnotationAccess;
};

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

/** Lists an annotation that the tracing-store already holds, with the actor as its owner. */
export async function recordAnnotation(
  { db }: Catalog,
  actor: Actor,
  { id, datasetId }: { readonly id: string; readonly datasetId: string },
  copy: AnnotationCopy,
): Promise<void> {
  await db.annotation.create({ data: { id, datasetId, ownerId: actor.id, ...columnsOf(copy) } });
}

/** Copies may arrive twice or out of order; the newest version wins. */
export async function updateAnnotationCopy({ db }: Catalog, id: string, copy: AnnotationCopy): Promise<void> {
  await db.annotation.updateMany({ where: { id, version: { lt: copy.version } }, data: columnsOf(copy) });
}

export async function getAnnotation({ db }: Catalog, actor: Actor, id: string): Promise<AnnotationRecord> {
  const annotation = await db.annotation.findFirst({ where: { id, AND: readableAnnotations(actor) }, include });
  if (!annotation) throw new RefusedError("not-found", `There is no annotation with the id ${id}.`);
  return { ...annotation, access: annotationAccess(actor, annotation) };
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
  return rows.map((row) => ({ ...row, access: annotationAccess(actor, row) }));
}

/** The actor's own annotations. */
export async function listAnnotations(
  { db }: Catalog,
  actor: Actor,
  query: ListQuery<"name" | "dataset" | "modified">,
): Promise<Page<AnnotationRecord>> {
  const text = containing(query.search);
  const where = {
    ownerId: actor.id,
    AND: readableAnnotations(actor),
    OR: [{ name: text }, { description: text }, { id: text }, { dataset: { name: text } }],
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
  return { items: rows.map((row) => ({ ...row, access: annotationAccess(actor, row) })), total };
}
