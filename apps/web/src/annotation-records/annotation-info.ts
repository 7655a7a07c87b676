import type { Actor, AnnotationAccess, AnnotationRecord } from "@lamella/catalog";
import { type AnnotationSummary, annotationSummarySchema } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";

/** An annotation's record. Name, description, version and layers follow the tracing-store with a short delay. */
export interface AnnotationInfo extends Omit<AnnotationSummary, "annotationId"> {
  readonly id: string;
  readonly owner: { readonly id: string; readonly name: string };
  readonly dataset: { readonly id: string; readonly name: string };
  /** Epoch milliseconds. */
  readonly created: number;
  /** What the user who asks may do. */
  readonly access: AnnotationAccess;
}

export const annotationInfo = (record: AnnotationRecord): AnnotationInfo => ({
  id: record.id,
  name: record.name,
  description: record.description,
  version: record.version,
  layers: annotationSummarySchema.shape.layers.parse(record.layers),
  owner: { id: record.owner.id, name: record.owner.name },
  dataset: record.dataset,
  created: record.createdAt.getTime(),
  modified: record.modifiedAt.getTime(),
  access: record.access,
});

/** For a record that was looked up as `actor`. */
export const annotationGrant = ({ id, access }: AnnotationRecord, actor: Actor, secret: string): string =>
  signGrant({ kind: "annotation", annotationId: id, user: { id: actor.id, name: actor.name }, access }, secret);
