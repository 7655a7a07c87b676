import { type NmlContext, writeNml } from "@lamella/annotation";
import { sameSteps } from "@lamella/geometry";
import { ANNOTATION_SPACE, ownSteps } from "@lamella/scene";
import { secretQuery } from "../../api/link-secret";
import { saveFile } from "../../shell/save-file";
import type { WorkspaceHandle } from "../../viewer";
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

/** The steps from the skeleton's stored positions to those on show. */
export function shownTransform({ scene }: WorkspaceHandle): NonNullable<NmlContext["transform"]> {
  const [own, undone] = [ownSteps(scene.get(), ANNOTATION_SPACE), scene.get().untransformed?.transform ?? []];
  if (sameSteps(own, undone)) return [];
  return [
    ...own.map((step) => ({ step, isInverted: false })),
    ...undone.toReversed().map((step) => ({ step, isInverted: true })),
  ];
}

export function downloadAsShown({ annotation }: AnnotationSession, workspace: WorkspaceHandle): void {
  const { dataset } = workspace;
  const text = writeNml(annotation, { dataset, transform: shownTransform(workspace) });
  saveFile(`${annotation.properties.name || dataset.name} (transformed).nml`, [...text], "application/xml");
}
