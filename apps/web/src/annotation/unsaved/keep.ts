import {
  type Action,
  Annotation,
  countingIds,
  mergeActions,
  mergeVolumeActions,
  randomUuid,
  requireSendable,
} from "@lamella/annotation";
import { annotationPath } from "@lamella/contracts";
import { api } from "../../api/client";
import { BrowserOutbox } from "../saving/outbox";
import type { AnnotationSession } from "../session";

/** Makes an annotation of what is on show, and opens it. The content travels as its first edit, through the outbox. */
export function keep(session: AnnotationSession, datasetId: string): Promise<void> {
  return session.run("Nothing was kept", async () => {
    const [source, blank] = [session.annotation, new Annotation()];
    const nextId = countingIds(blank);
    const { name, description } = source.properties;
    const actions: Action[] = [
      { type: "updateProperties", changes: { name, description } },
      ...mergeActions(blank, source, nextId),
      ...(await mergeVolumeActions(blank, source, {
        relabel: false,
        datasetLayers: [],
        nextId,
        segmentIds: async () => [],
      })),
    ];
    const transaction = requireSendable({ id: randomUuid(), kind: "edit", actions });
    const { id } = await api.annotations.create.mutate({ datasetId, sourceIds: session.sourceIds });
    const outbox = new BrowserOutbox(session.userId, id, () => undefined);
    outbox.add(transaction);
    await outbox.written();
    if (outbox.isBroken) throw new Error("This browser cannot store the edits on their way");
    session.isKept = true;
    location.assign(annotationPath(id) + location.hash);
  });
}
