import { readAnnotationFiles, refuse } from "@lamella/annotation";
import { type DatasetInfo, withDeclaredVolumes } from "@lamella/contracts";
import { notifications } from "@mantine/notifications";
import { addAnnotation, contentOf, keptIdsNotices } from "../merging/add-annotation";
import type { AnnotationSession } from "../session";

/** Adds the files' trees, boxes and volume layers to the open annotation, as one step. */
export function importInto(session: AnnotationSession, files: readonly File[], dataset: DatasetInfo): Promise<void> {
  return session.run("Nothing was imported", async () => {
    if (session.editingObstacle) refuse(session.editingObstacle);
    const named = await Promise.all(
      files.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) })),
    );
    const read = await readAnnotationFiles(named);
    if (session.isUnsaved && read.volumes.flat().length > 0)
      refuse("Volume layers can be imported once this sandbox is kept");
    const { annotation, notices } = await withDeclaredVolumes(session.store.access, session.id, read);
    const content = contentOf(annotation);
    if (!content) throw new Error(["There is nothing to add.", ...notices].join(" "));
    if (!(await addAnnotation(session, annotation, { relabel: true, datasetLayers: dataset.layers }))) return;
    notices.push(...keptIdsNotices(annotation, dataset.layers));
    if (read.dataset.name && read.dataset.name !== dataset.name)
      notices.push(`The file was made on the dataset “${read.dataset.name}”.`);
    notifications.show({
      title: `Added ${content}`,
      message: notices.join(" "),
      autoClose: notices.length === 0 ? 5000 : false,
      closeButtonProps: { "aria-label": "Close" },
    });
  });
}
