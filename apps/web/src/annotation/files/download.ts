import { refuse } from "@lamella/annotation";
import type { AnnotationSession } from "../session";

/** Downloads the version on show, once the server has all of it. */
export function downloadNml(session: AnnotationSession): Promise<void> {
  const { sync, id } = session;
  const previewed = session.preview?.version;
  return session.run("Cannot download", async () => {
    await sync.until(() => sync.pendingCount === 0 || sync.connection !== "online");
    if (sync.connection !== "online") refuse("Downloading needs a connection to the server");
    const href = `/api/v14/annotations/${id}/download?version=${previewed ?? sync.version}`;
    Object.assign(document.createElement("a"), { href, download: "" }).click();
  });
}
