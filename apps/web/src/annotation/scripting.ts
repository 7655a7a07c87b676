import { type PlainAnnotation, toPlain } from "@lamella/annotation";
import type { Tracer } from "./skeleton/tracer";
import type { VolumeScripting } from "./volume/scripting";

/** What `window.lamella` has in an annotation, as docs/tracing.md describes it. */
export interface AnnotationScripting {
  readonly annotation: PlainAnnotation & { readonly id: string; readonly version: number | null };
  readonly activeNode: number | null;
  readonly volume: VolumeScripting;
}

export const annotationScripting = ({ session, selection }: Tracer, volume: VolumeScripting): AnnotationScripting => ({
  volume,
  get annotation() {
    return {
      id: session.id,
      version: session.preview?.version ?? session.sync.version,
      ...structuredClone(toPlain(session.annotation)),
    };
  },
  get activeNode() {
    return selection.nodeId;
  },
});
