import { IDENTITY, sameSteps } from "@lamella/geometry";
import { ANNOTATION_SPACE, layerToWorld, ownSteps, type Scene, SKELETON_NAME } from "@lamella/scene";
import { IconTransform } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { useStore, useWorkspace } from "../state/use-workspace";
import { IconButton } from "./controls";

type Name = string | typeof ANNOTATION_SPACE;

function stateOf(scene: Scene, name: Name): "chosen" | "transformed" | "plain" {
  if (name !== ANNOTATION_SPACE && !scene.layers.some((layer) => layer.name === name)) return "plain";
  const { untransformed } = scene;
  if (untransformed?.transform.length && sameSteps(untransformed.transform, ownSteps(scene, name))) return "chosen";
  const { matrix } = layerToWorld(scene, name);
  return matrix?.every((entry, index) => Math.abs(entry - IDENTITY[index]) < 1e-12) ? "plain" : "transformed";
}

/** Shows only where it makes a difference. */
export function UntransformedButton({ name, label }: { name: Name; label: string }): ReactNode {
  const { scene } = useWorkspace();
  const state = useStore(scene, (shown) => stateOf(shown, name));
  if (state === "plain") return null;
  const isChosen = state === "chosen";
  return (
    <IconButton
      size="sm"
      label={`Show ${label} untransformed`}
      pressed={isChosen}
      onClick={() => scene.run({ type: "showUntransformed", name: isChosen ? null : (name ?? SKELETON_NAME) })}
    >
      <IconTransform size={14} />
    </IconButton>
  );
}
