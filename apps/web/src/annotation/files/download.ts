import { secretQuery } from "../../api/link-secret";
import type { AnnotationSession } from "../session";

interface Options {
  /** Default: the one on show, once the server has all of it. */
  readonly version?: number;
  /** For the voxels. Without any volume layer, the file is an NML whatever this says. */
  readonly format?: "wkw" | "zarr3" | "nml";
}

export function download(session: AnnotationSession, { version, format = "wkw" }: Options = {}): Promise<void> {
  return session.run("Cannot download", async () => {
    const query = new URLSearchParams({
      ...secretQuery(),
      version: String(version ?? (await session.savedVersion())),
      ...(format === "nml" ? { skipVolumeData: "true" } : { volumeDataZipFormat: format }),
    });
    const href = `/api/v14/annotations/${session.id}/download?${query}`;
    Object.assign(document.createElement("a"), { href, download: "" }).click();
  });
}
