import { annotationPath } from "@lamella/contracts";
import { api } from "../../api/client";
import { copyText, type MenuItem } from "../../viewer";
import { download } from "../files/download";
import type { AnnotationSession } from "../session";
import { versionLink } from "./version-link";

/** Opens the user's own copy of a version, by default the one on show. */
export function duplicate(session: AnnotationSession, version?: number): Promise<void> {
  return session.run("Cannot duplicate", async () => {
    const { id } = await api.annotations.duplicate.mutate({
      id: session.id,
      version: version ?? (await session.savedVersion()),
    });
    location.assign(annotationPath(id) + location.hash);
  });
}

export function versionMenu(session: AnnotationSession, version: number, rename: () => void): MenuItem[] {
  const { sync, preview } = session;
  const shown = preview?.version ?? sync.version ?? 0;
  return [
    {
      label: "Show what it changed",
      disabled: version <= sync.earliestVersion ? "It is the first version" : undefined,
      run: () => session.showVersion(version, version - 1),
    },
    {
      label: preview ? `Compare with version ${shown}` : "Compare with the newest",
      disabled: version === shown ? "It is the version on show" : undefined,
      run: () => session.showVersion(Math.max(version, shown), Math.min(version, shown)),
    },
    { label: "Name this version", disabled: sync.editingObstacle, run: rename },
    { label: "Copy a link to it", run: () => copyText("The link", versionLink(version)) },
    { label: "Duplicate it", disabled: session.accountObstacle, run: () => duplicate(session, version) },
    { label: "Download it", run: () => download(session, { version }) },
    {
      label: "Restore it",
      disabled: sync.editingObstacle ?? (version === sync.version ? "It is the newest version" : undefined),
      run: () => session.restore(version),
    },
  ];
}
