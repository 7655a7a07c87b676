import { type PlainAnnotation, toPlain } from "@lamella/annotation";
import type { Tracer } from "./skeleton/tracer";

/** What `window.lamella` has in an annotation, as docs/tracing.md describes it. */
export interface AnnotationScripting {
  readonly annotation: PlainAnnotation & { readonly id: string; readonly version: number | null };
  readonly activeNode: number | null;
}

export const annotationScripting = ({ session, selection }: Tracer): AnnotationScripting => ({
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
