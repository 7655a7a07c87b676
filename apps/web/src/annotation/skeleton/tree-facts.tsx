import type { Skeleton } from "@lamella/annotation";
import { add, equal, floor, formatLength, layerPoint, multiply, norm, subtract, type Vec3 } from "@lamella/geometry";
import { ANNOTATION_SPACE, layerToWorld, nanometersPerStep, type Scene, stretchOf } from "@lamella/scene";
import { Button, Group, Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { useStore, useWorkspace } from "../../viewer";
import type { Tracer } from "./tracer";

const shownAt = (scene: Scene, position: Vec3): Vec3 =>
  layerToWorld(scene, ANNOTATION_SPACE).apply(layerPoint(add(position, [0.5, 0.5, 0.5])));

/** The sum of a tree's edges as they are shown, in nanometres. */
function lengthOf(scene: Scene, skeleton: Skeleton, treeId: number): number {
  const ids = [...skeleton.nodeIdsOf(treeId)];
  const places = new Map(ids.map((id) => [id, multiply(shownAt(scene, skeleton.node(id).position), stretchOf(scene))]));
  let length = 0;
  for (const ends of skeleton.edgesFrom(ids)) {
    const [from, to] = ends.map((id) => places.get(id));
    if (from && to) length += norm(subtract(from, to));
  }
  return length * nanometersPerStep(scene);
}

/** The active node's place and, on request since a tree can be huge, its tree's length. */
export function TreeFacts({ tracer, treeId }: { tracer: Tracer; treeId: number }): ReactNode {
  const { scene } = useWorkspace();
  const { skeleton, selection, session } = tracer;
  const toWorld = useStore(scene, (shown) => layerToWorld(shown, ANNOTATION_SPACE));
  const [measured, setMeasured] = useState<{ revision: number; toWorld: object; length: number }>();
  const measure = (): void =>
    setMeasured({ revision: session.revision, toWorld, length: lengthOf(scene.get(), skeleton, treeId) });
  const stored = selection.nodeId === null ? undefined : skeleton.node(selection.nodeId).position;
  const shown = stored && floor(shownAt(scene.get(), stored));
  return (
    <Group gap={4} justify="space-between">
      {stored && shown && (
        <Text size="xs" c="dimmed">
          Node {selection.nodeId} at {shown.join(", ")}
          {!equal(shown, floor(add(stored, [0.5, 0.5, 0.5]))) && `, stored at ${floor(stored).join(", ")}`}
        </Text>
      )}
      {measured?.revision === session.revision && measured.toWorld === toWorld ? (
        <Text size="xs">Path length {formatLength(measured.length, "nanometer")}</Text>
      ) : (
        <Button size="compact-xs" variant="default" onClick={measure}>
          Path length
        </Button>
      )}
    </Group>
  );
}
