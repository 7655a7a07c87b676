import { layerPoint } from "@lamella/geometry";
import { type Pane, paneView, worldToPane } from "@lamella/scene";
import { IconMapPins } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { notice, type PointerTool, useStore, useWorkspace } from "../viewer";
import type { Registration } from "./registration";

export const LANDMARK_TOOL = "landmarks";
export const TRANSFORMS_TAB = "transforms";

const COLORS = { source: "#ffb000", target: "#40c4ff" };
/** Marks farther from the plane than so many pixels are faint. */
const NEAR = 6;

function Marks({ registration, pane }: { registration: Registration; pane: Pane }): ReactNode {
  const workspace = useWorkspace();
  const view = paneView(useStore(workspace.scene), pane);
  useStore(registration.drafts);
  useStore(registration.editor.layer);
  useStore(registration.editor.shown);
  const marks = registration.draft.pairs.flatMap((pair, at) =>
    (["source", "target"] as const).flatMap((side) => {
      const point = pair[side];
      if (!point) return [];
      const { pixel, depth } = worldToPane(view, registration.toWorld(workspace, side).apply(layerPoint(point)));
      const isNear = pane.type === "3d" || Math.abs(depth) < Math.max(NEAR * view.zoom, ...view.stretch);
      return { number: at + 1, side, pixel, opacity: isNear ? 1 : 0.45 };
    }),
  );
  return (
    <svg width={pane.width} height={pane.height} aria-hidden="true" style={{ position: "absolute", inset: 0 }}>
      {marks.map(({ number, side, pixel, opacity }) => (
        <g key={side + number} transform={`translate(${pixel})`} opacity={opacity}>
          <circle r={side === "source" ? 4 : 7} fill="none" stroke={COLORS[side]} strokeWidth={2} />
          <text
            x={10}
            y={side === "source" ? -4 : 13}
            fontSize={11}
            fill={COLORS[side]}
            stroke="#000"
            strokeWidth={3}
            paintOrder="stroke"
          >
            {number}
          </text>
        </g>
      ))}
    </svg>
  );
}

export const landmarkTool = (registration: Registration): PointerTool => ({
  id: LANDMARK_TOOL,
  title: "Landmarks",
  icon: <IconMapPins size={16} />,
  cursor: "crosshair",
  overlay: (pane) => <Marks registration={registration} pane={pane} />,
  hints: () => [{ input: "Click", action: "Mark a feature in one layer, then in the other" }],
  click({ workspace, world, voxel, button }) {
    if (button !== "left" || !voxel) return false;
    registration.mark(workspace, world);
    workspace.tab.set(TRANSFORMS_TAB);
    if (registration.nextSide === "target") notice(`Now click the same feature in ${registration.layerOf("target")}`);
    return true;
  },
});
