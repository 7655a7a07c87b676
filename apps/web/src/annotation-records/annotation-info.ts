import { type AnnotationRecord, isGuest, type Visitor } from "@lamella/catalog";
import { type AnnotationSummary, annotationSummarySchema } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";

/** An annotation's record. Name, description, version and layers follow the tracing-store with a short delay. */
export interface AnnotationInfo
  extends Omit<AnnotationSummary, "annotationId">,
    Pick<AnnotationRecord, "visibility" | "isLocked" | "isArchived" | "tags" | "access" | "mayShare"> {
  readonly id: string;
  readonly owner: { readonly id: string; readonly name: string };
  readonly dataset: { readonly id: string; readonly name: string };
  /** Epoch milliseconds. */
  readonly created: number;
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
  visibility: record.visibility,
  isLocked: record.isLocked,
  isArchived: record.isArchived,
  tags: record.tags,
  access: record.access,
  mayShare: record.mayShare,
});

const GUEST = { id: "0".repeat(24), name: "Guest" };

/** For a record that was looked up as `visitor`. */
export function annotationGrant({ id, access }: AnnotationRecord, visitor: Visitor, secret: string): string {
  const user = isGuest(visitor) ? GUEST : { id: visitor.id, name: visitor.name };
  return signGrant({ kind: "annotation", annotationId: id, user, access }, secret);
}
