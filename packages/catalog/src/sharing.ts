import { randomBytes } from "node:crypto";
import { type Actor, mayShare } from "./access";
import { getAnnotation } from "./annotations";
import type { Catalog } from "./catalog";
import { RefusedError } from "./errors";
import type { Visibility } from "./generated/client";
import { newRecordId } from "./ids";
import { storable } from "./text";

const MAX_LINKS = 100;

/** What an annotation's owner decides. None of it is part of the history. */
export interface SharingSettings {
  readonly visibility: Visibility;
  /** Whether every user may edit it. It counts only while the annotation is not private. */
  readonly everyoneMayEdit: boolean;
  readonly teams: readonly { readonly teamId: string; readonly mayEdit: boolean }[];
  readonly isLocked: boolean;
  readonly isArchived: boolean;
  readonly tags: readonly string[];
}

export interface Sharing extends SharingSettings {
  /** Oldest first. */
  readonly links: { id: string; secret: string; mayEdit: boolean; created: number }[];
  /** All that there are, to choose from. */
  readonly allTeams: { id: string; name: string }[];
}

async function requireSharer(catalog: Catalog, actor: Actor, id: string): Promise<void> {
  if (mayShare(actor, await getAnnotation(catalog, actor, id))) return;
  throw new RefusedError("forbidden", "Only its owner and admins decide how an annotation is shared.");
}

export async function getSharing(catalog: Catalog, actor: Actor, id: string): Promise<Sharing> {
  await requireSharer(catalog, actor, id);
  const { links, ...settings } = await catalog.db.annotation.findUniqueOrThrow({
    where: { id },
    select: {
      ...{ visibility: true, everyoneMayEdit: true, isLocked: true, isArchived: true, tags: true },
      teams: { select: { teamId: true, mayEdit: true }, orderBy: { team: { name: "asc" } } },
      links: { orderBy: { createdAt: "asc" } },
    },
  });
  return {
    ...settings,
    links: links.map(({ id: linkId, secret, mayEdit, createdAt }) => ({
      id: linkId,
      secret,
      mayEdit,
      created: createdAt.getTime(),
    })),
    allTeams: await catalog.db.team.findMany({ select: { id: true, name: true }, orderBy: { name: "asc" } }),
  };
}

export async function changeSharing(
  catalog: Catalog,
  actor: Actor,
  id: string,
  { teams, tags, ...flags }: Partial<SharingSettings>,
): Promise<void> {
  await requireSharer(catalog, actor, id);
  const teamIds = teams?.map(({ teamId }) => teamId) ?? [];
  if ((await catalog.db.team.count({ where: { id: { in: teamIds } } })) < teamIds.length)
    throw new RefusedError("invalid", "A team does not exist, or is named twice.");
  await catalog.db.annotation.update({
    where: { id },
    data: {
      ...flags,
      tags: tags && [...new Set(tags.map(storable))],
      teams: teams && { deleteMany: {}, create: [...teams] },
    },
  });
}

/** Returns the new link's secret. */
export async function addSecretLink(
  catalog: Catalog,
  actor: Actor,
  annotationId: string,
  mayEdit: boolean,
): Promise<string> {
  await requireSharer(catalog, actor, annotationId);
  if ((await catalog.db.annotationLink.count({ where: { annotationId } })) >= MAX_LINKS)
    throw new RefusedError("invalid", `An annotation has at most ${MAX_LINKS} secret links. Revoke one first.`);
  const secret = randomBytes(18).toString("base64url");
  await catalog.db.annotationLink.create({ data: { id: newRecordId(), annotationId, secret, mayEdit } });
  return secret;
}

export async function revokeSecretLink(
  catalog: Catalog,
  actor: Actor,
  annotationId: string,
  linkId: string,
): Promise<void> {
  await requireSharer(catalog, actor, annotationId);
  await catalog.db.annotationLink.deleteMany({ where: { id: linkId, annotationId } });
}
