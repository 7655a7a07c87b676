import type { ReactNode } from "react";
import { Facts, PanelSection } from "../viewer";
import { DraftField } from "./lists/panel-parts";
import type { AnnotationSession } from "./session";

export function InfoSection({ session, owner }: { session: AnnotationSession; owner: string }): ReactNode {
  const { properties, skeleton, boxes } = session.annotation;
  const { treeCount, nodeCount, edgeCount, branchPointCount } = skeleton.statistics;
  const field = (name: "name" | "description") => ({
    value: properties[name],
    title: session.editingObstacle,
    readOnly: !!session.editingObstacle,
    onCommit: (text: string) => session.edit(() => [{ type: "updateProperties", changes: { [name]: text.trim() } }]),
  });
  return (
    <PanelSection title="Annotation">
      <DraftField label="Name" {...field("name")} />
      <DraftField label="Description" multiline {...field("description")} />
      <Facts
        facts={{
          Owner: owner,
          Trees: treeCount.toLocaleString("en"),
          Nodes: nodeCount.toLocaleString("en"),
          Edges: edgeCount.toLocaleString("en"),
          "Branch points": branchPointCount.toLocaleString("en"),
          Boxes: boxes.size || undefined,
        }}
      />
    </PanelSection>
  );
}
