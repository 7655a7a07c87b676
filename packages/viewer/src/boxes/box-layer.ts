import type { NamedBox } from "@lamella/annotation";
import type { PaneView, Scene } from "@lamella/scene";
import { OrthographicCamera, type WebGLRenderer } from "three";
import type { InstanceRows } from "../skeleton/instance-rows";
import { Marks } from "../skeleton/marks";
import { EDGE_ROW, EDGE_SHADERS, NODE_ROW, NODE_SHADERS, Style } from "../skeleton/skeleton-shaders";
import { boxLinesIn, clippedLine } from "./box-lines";

/** In CSS pixels. */
const LOOK = { edgeWidth: 2, nodeSize: 4, halfSlice: 1 };

const packed = ({ color }: NamedBox): number => color.reduce((rgb, share) => rgb * 256 + Math.round(share * 255), 0);

/** Draws an annotation's boxes. The active one gets a handle at each corner. */
export class BoxLayer {
  private boxes: readonly NamedBox[] = [];
  private activeId: number | undefined;
  private readonly lines = new Marks(EDGE_ROW, EDGE_SHADERS);
  private readonly handles = new Marks(NODE_ROW, NODE_SHADERS);

  /** Returns whether the picture changes. */
  set(boxes: readonly NamedBox[], activeId: number | undefined): boolean {
    const same = boxes.length === this.boxes.length && boxes.every((box, at) => box === this.boxes[at]);
    const changes = !same || activeId !== this.activeId;
    [this.boxes, this.activeId] = [boxes, activeId];
    return changes;
  }

  draw(renderer: WebGLRenderer, scene: Scene, view: PaneView): void {
    if (this.boxes.length === 0) return;
    const paneSize = [view.pane.width, view.pane.height] as const;
    const linesOf = boxLinesIn(scene, view);
    const inPixels = new OrthographicCamera(0, paneSize[0], 0, paneSize[1], -1, 1);
    const render = (marks: Marks, rows: InstanceRows): void => {
      if (rows.count === 0) return;
      marks.setUniforms({ ...LOOK, paneSize, pixelRatio: renderer.getPixelRatio() });
      marks.mesh.geometry = rows.geometry();
      renderer.render(marks.mesh, inPixels);
    };
    const lines = this.lines.gather((add) => {
      for (const box of this.boxes) {
        for (const line of linesOf(box)) {
          const shown = clippedLine(line, paneSize, LOOK.edgeWidth);
          if (shown) add([...shown.from, 0, ...shown.to, 0, packed(box), Style.shown]);
        }
      }
    });
    render(this.lines, lines);

    const active = this.boxes.find(({ id }) => id === this.activeId);
    if (!active || view.pane.type === "3d") return;
    const square = Style.shown | Style.branchPoint;
    const handles = this.handles.gather((add) => {
      for (const { corners = [] } of linesOf(active))
        for (const end of corners) add([...end, 0, packed(active), square]);
    });
    render(this.handles, handles);
  }

  release(): void {
    this.lines.release();
    this.handles.release();
  }
}
