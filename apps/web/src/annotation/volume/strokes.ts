import { BrushStroke, lassoMask, type Mask, type Point2, voxelsUnder, withoutHoles } from "@lamella/annotation";
import type { WorldPoint } from "@lamella/geometry";
import { createStore } from "@lamella/scene";
import type { Drag, PointerInput } from "../../viewer";
import { Draft } from "./drafts";
import { type Manner, type Painter, type Use, unlessRefused } from "./painter";

/** The line of a lasso or a quick selection. */
export interface Outline {
  readonly paneId: string;
  readonly points: readonly WorldPoint[];
}

/** It takes the pointer and does nothing, so that a refused stroke does not pan instead. */
export const REFUSED: Drag = { move() {} };

/** Draws the shape on its sheet until it has become one step. */
export function paintMask(
  painter: Painter,
  use: Use,
  mask: Mask,
  draft = new Draft(use.workspace.viewer, use.easel.layerId),
): Promise<void> {
  const shape = { sheet: use.easel.sheet, mask };
  draft.show({ ...shape, ...use.ink });
  return painter.state.session.run("Cannot paint", () =>
    painter.commit("Painting", use, async ({ reader }) => ({ voxels: voxelsUnder([shape], reader) }), draft),
  );
}

/** The brush and the lasso, each also as an eraser. */
export class Strokes {
  readonly lassoOutline = createStore<Outline | undefined>(undefined);

  constructor(private readonly painter: Painter) {}

  brush(start: PointerInput, manner: Manner): Drag {
    const { painter } = this;
    const use = unlessRefused(() => painter.begin(start.workspace, start.pane, manner));
    if (!use) return REFUSED;
    const { easel, ink } = use;
    const { brushSize } = painter.state.settings.get();
    const stroke = new BrushStroke(easel.bounds, easel.metric, brushSize > 1 ? brushSize / 2 : 0);
    const draft = new Draft(start.workspace.viewer, easel.layerId);
    let isFull = false;
    const move = ({ world }: PointerInput): void => {
      isFull ||= !unlessRefused(() => {
        stroke.moveTo(easel.cellAt(world));
        draft.show({ sheet: easel.sheet, mask: stroke.mask, ...ink });
        return true;
      });
    };
    move(start);
    return {
      move,
      end(input) {
        move(input);
        if (isFull && stroke.mask.cells.length === 0) return;
        void paintMask(painter, use, manner.erases ? stroke.mask : withoutHoles(stroke.mask), draft);
      },
      cancel: () => draft.show(),
    };
  }

  lasso(start: PointerInput, manner: Manner): Drag {
    const { painter, lassoOutline } = this;
    const use = unlessRefused(() => painter.begin(start.workspace, start.pane, manner));
    if (!use) return REFUSED;
    const points = [start.world];
    return {
      move({ world }) {
        points.push(world);
        lassoOutline.set({ paneId: start.pane.id, points });
      },
      end({ world }) {
        lassoOutline.set(undefined);
        const cells: Point2[] = [...points, world].map(use.easel.cellAt);
        const mask = unlessRefused(() => lassoMask(use.easel.bounds, cells));
        if (mask) void paintMask(painter, use, mask);
      },
      cancel: () => lassoOutline.set(undefined),
    };
  }
}
