import { counted, ID_KINDS, idsInUse, mergeActions, readAnnotationFiles, refuse } from "@lamella/annotation";
import { notifications } from "@mantine/notifications";
import type { AnnotationSession } from "../session";

/** Adds the files' trees and boxes to the open annotation, as one step. */
export function importInto(session: AnnotationSession, files: readonly File[], datasetName: string): Promise<void> {
  const { sync } = session;
  return session.run("Nothing was imported", async () => {
    if (session.editingObstacle) refuse(session.editingObstacle);
    const named = await Promise.all(
      files.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) })),
    );
    const { annotation, dataset, notices } = await readAnnotationFiles(named);
    const { treeCount, nodeCount } = annotation.skeleton.statistics;
    if (treeCount + annotation.boxes.size === 0)
      throw new Error(["There are no trees and no boxes to add.", ...notices].join(" "));
    await sync.reserveIds(Object.fromEntries(ID_KINDS.map((kind) => [kind, [...idsInUse(annotation, kind)].length])));
    if (!session.edit(() => mergeActions(sync.annotation, annotation, sync.nextId))) return;
    if (dataset.name && dataset.name !== datasetName)
      notices.push(`The file was made on the dataset “${dataset.name}”.`);
    notifications.show({
      title: `Added ${counted(treeCount, "tree")} with ${counted(nodeCount, "node")}`,
      message: notices.join(" "),
      autoClose: notices.length === 0 ? 5000 : false,
      closeButtonProps: { "aria-label": "Close" },
    });
  });
}
