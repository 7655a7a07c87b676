// Who may do what. No other module decides this.
// Rules on many records are filters, so that lists and single look-ups cannot disagree.
import type { Prisma } from "./generated/client";

/** A signed-in user, with all that the rules need to know. */
export interface Actor {
  readonly id: string;
  readonly name: string;
  readonly email: string;
  readonly isAdmin: boolean;
  readonly teams: readonly { readonly id: string; readonly name: string }[];
}

export type AnnotationAccess = "read" | "write";

/** Every user sees every dataset. */
export const visibleDatasets = (_actor: Actor): Prisma.DatasetWhereInput => ({});

/** Whoever sees a dataset may read the annotations on it. */
export const readableAnnotations = (actor: Actor): Prisma.AnnotationWhereInput => ({ dataset: visibleDatasets(actor) });

/** For an annotation that the actor may read: only its owner edits it. */
export const annotationAccess = (actor: Actor, annotation: { readonly ownerId: string }): AnnotationAccess =>
  annotation.ownerId === actor.id ? "write" : "read";

/** Tokens are private to their user, even from admins. */
export const ownTokens = (actor: Actor): Prisma.ApikeyWhereInput => ({ referenceId: actor.id });

/** Whoever added a dataset may add layers to it. Admins may to any. */
export const mayAddLayers = (actor: Actor, dataset: { readonly ownerId: string | null }): boolean =>
  actor.isAdmin || dataset.ownerId === actor.id;

/** Users see, answer, cancel and retry their own jobs, and admins everyone's. */
export const manageableJobs = (actor: Actor): Prisma.JobWhereInput => (actor.isAdmin ? {} : { ownerId: actor.id });
