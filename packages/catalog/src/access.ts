// Who may do what. No other module decides this.
// Rules on many records are filters, so that lists and single look-ups cannot disagree.
import type { Prisma } from "./generated/client";
import { storable } from "./text";

/** A signed-in user, with all that the rules need to know. */
export interface Actor {
  readonly id: string;
  readonly name: string;
  readonly email: string;
  readonly isAdmin: boolean;
  readonly teams: readonly { readonly id: string; readonly name: string }[];
}

export type AnnotationAccess = "read" | "write";

/** Whoever asks: a user or a guest, with the secret of the link that they came through, if any. */
export type Visitor = (Actor | { readonly id?: undefined }) & { readonly linkSecret?: string };

export const isGuest = (visitor: Visitor): visitor is Exclude<Visitor, Actor> => visitor.id === undefined;

/** Every user sees every dataset. A guest sees those of the annotations that they may read. */
export const visibleDatasets = (visitor: Visitor): Prisma.DatasetWhereInput =>
  isGuest(visitor) ? { annotations: { some: readableAnnotations(visitor) } } : {};

/** Those that are open to the actor as one of a group, rather than as their owner, an admin or a link's holder. */
export const annotationsSharedWith = ({ teams }: Actor): Prisma.AnnotationWhereInput => ({
  OR: [{ visibility: { not: "private" } }, { teams: { some: { teamId: { in: teams.map(({ id }) => id) } } } }],
});

export function readableAnnotations(visitor: Visitor): Prisma.AnnotationWhereInput {
  const byLink = visitor.linkSecret ? [{ links: { some: { secret: storable(visitor.linkSecret) } } }] : [];
  if (isGuest(visitor)) return { OR: [{ visibility: "public" }, ...byLink] };
  return visitor.isAdmin ? {} : { OR: [{ ownerId: visitor.id }, annotationsSharedWith(visitor), ...byLink] };
}

/** For an annotation that the visitor may read. A guest never edits, since every version has an author. */
export function annotationAccess(
  visitor: Visitor,
  annotation: Prisma.AnnotationGetPayload<{ include: { teams: true; links: true } }>,
): AnnotationAccess {
  if (isGuest(visitor) || annotation.isLocked || annotation.isArchived) return "read";
  const mayEdit =
    annotation.ownerId === visitor.id ||
    (annotation.everyoneMayEdit && annotation.visibility !== "private") ||
    annotation.teams.some((shared) => shared.mayEdit && visitor.teams.some(({ id }) => id === shared.teamId)) ||
    annotation.links.some((link) => link.mayEdit && link.secret === visitor.linkSecret);
  return mayEdit ? "write" : "read";
}

/** Sharing, the lock, the archive and tags. */
export const mayShare = (visitor: Visitor, annotation: { readonly ownerId: string }): boolean =>
  !isGuest(visitor) && (visitor.isAdmin || annotation.ownerId === visitor.id);

/** Tokens are private to their user, even from admins. */
export const ownTokens = (actor: Actor): Prisma.ApikeyWhereInput => ({ referenceId: actor.id });

/** Whoever added a dataset may add layers to it and place them. Admins may in any. */
export const mayChangeDataset = (actor: Actor, dataset: { readonly ownerId: string | null }): boolean =>
  actor.isAdmin || dataset.ownerId === actor.id;

/** Users see, answer, cancel and retry their own jobs, and admins everyone's. */
export const manageableJobs = (actor: Actor): Prisma.JobWhereInput => (actor.isAdmin ? {} : { ownerId: actor.id });
