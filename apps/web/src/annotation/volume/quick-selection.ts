import {
  emptyMask,
  type Intensities,
  indexIn,
  intersectRects,
  type Mask,
  type Point2,
  pointOnSheet,
  type Rect,
  rectAround,
  refuse,
  sampleCells,
  selectByIntensity,
} from "@lamella/annotation";
import { divide } from "@lamella/geometry";
import { createStore, layerToWorld, type Pane, type Pixel, paneToWorld, paneView } from "@lamella/scene";
import type { Drag, PointerInput } from "../../viewer";
import { Draft } from "./drafts";
import { magForZoom } from "./easel";
import { type Painter, type Use, unlessRefused } from "./painter";
import { type Outline, paintMask, REFUSED } from "./strokes";

/** A click looks this many pixels to each side. */
const CLICK_REACH = 128;
/** A rectangle with a shorter side is a click. */
const SHORTEST_SIDE = 5;

interface Preview {
  readonly use: Use;
  readonly draft: Draft;
  readonly tolerance: number;
  readonly mask: Mask;
  select(tolerance: number): Mask;
}

function outlineBetween({ workspace, pane }: PointerInput, from: Pixel, to: Pixel): Outline {
  const view = paneView(workspace.scene.get(), pane);
  const corners: Pixel[] = [from, [to[0], from[1]], to, [from[0], to[1]]];
  return { paneId: pane.id, points: corners.map((corner) => paneToWorld(view, corner)) };
}

/** Selects a region by its brightness, and shows it until the user takes or drops it. */
export class QuickSelection {
  readonly preview = createStore<Preview | undefined>(undefined);
  /** Around the part of the image that is looked at. */
  readonly outline = createStore<Outline | undefined>(undefined);

  constructor(private readonly painter: Painter) {}

  press(start: PointerInput): Drag {
    this.drop();
    const use = unlessRefused(() => this.painter.begin(start.workspace, start.pane, { flipped: start.ctrl }));
    if (!use) return REFUSED;
    const [x, y] = start.pixel;
    return {
      move: ({ pixel }) => this.outline.set(outlineBetween(start, start.pixel, pixel)),
      end: ({ pixel }) => {
        const isClick = Math.min(Math.abs(pixel[0] - x), Math.abs(pixel[1] - y)) < SHORTEST_SIDE;
        const outline = isClick
          ? outlineBetween(start, [x - CLICK_REACH, y - CLICK_REACH], [x + CLICK_REACH, y + CLICK_REACH])
          : outlineBetween(start, start.pixel, pixel);
        this.outline.set(outline);
        void this.painter.state.session.run("Cannot select", () => this.#select(use, start.pane, outline));
      },
      cancel: () => this.drop(),
    };
  }

  /** From -1 to 1. More takes in voxels that are less like the middle one. */
  setTolerance(tolerance: number): void {
    const preview = this.preview.get();
    if (preview) this.#show(preview, tolerance);
  }

  async accept(): Promise<void> {
    const preview = this.preview.get();
    this.preview.set(undefined);
    this.outline.set(undefined);
    if (preview) await paintMask(this.painter, preview.use, preview.mask, preview.draft);
  }

  /** Call after each change of the session: a preview takes the active segment, and goes with its layer. */
  follow(): void {
    const { layer, segment, session } = this.painter.state;
    const preview = this.preview.get();
    if (!preview) return;
    const { use, tolerance } = preview;
    if (session.editingObstacle || layer?.id !== use.easel.layerId) this.drop();
    else if (segment && segment !== use.ink.id)
      this.#show({ ...preview, use: { ...use, ink: { ...use.ink, id: segment } } }, tolerance);
  }

  drop(): void {
    this.preview.get()?.draft.show();
    this.preview.set(undefined);
    this.outline.set(undefined);
  }

  #show(preview: Omit<Preview, "mask" | "tolerance">, tolerance: number): void {
    const mask = preview.select(tolerance);
    preview.draft.show({ sheet: preview.use.easel.sheet, mask, ...preview.use.ink });
    this.preview.set({ ...preview, mask, tolerance });
  }

  async #select(use: Use, pane: Pane, outline: Outline): Promise<void> {
    const { easel, workspace } = use;
    const cells = outline.points.map(easel.cellAt);
    const seed: Point2 = [(cells[0][0] + cells[2][0]) / 2, (cells[0][1] + cells[2][1]) / 2];
    const rect = intersectRects(easel.bounds, rectAround(cells));
    try {
      if (indexIn(rect, Math.floor(seed[0]), Math.floor(seed[1])) < 0) refuse("That is outside the layer");
      const select = selectByIntensity(await this.#intensities(use, pane, rect), seed);
      if (this.outline.get() === outline)
        this.#show({ use, select, draft: new Draft(workspace.viewer, easel.layerId) }, 0);
    } catch (error) {
      if (this.outline.get() === outline) this.drop();
      throw error;
    }
  }

  /** Of the topmost image on show, which may lie in another space than the volume layer. */
  async #intensities({ workspace, easel }: Use, pane: Pane, rect: Rect): Promise<Intensities> {
    const scene = workspace.scene.get();
    const { name, source } =
      scene.layers.findLast(({ visible, shader }) => visible && shader.type === "intensity") ??
      refuse("Quick select needs an image on show");
    const toWorld = layerToWorld(scene, name);
    const mag = magForZoom(scene, paneView(scene, pane), name, source.mags, devicePixelRatio);
    // Green carries most of a colour image's brightness.
    const channel = source.channel === "rgb" ? 1 : source.channel;
    const reader = this.painter.state.datasetReaders.reader(workspace.loadBuckets, { ...source, channel });
    const values = new Float32Array(emptyMask(rect).cells.length);
    await sampleCells(
      reader,
      mag,
      rect,
      (u, v) => divide(toWorld.invert(easel.worldAt(pointOnSheet(easel.sheet, u, v))), mag),
      (cell, found, index) => {
        values[cell] = Number(found?.[index] ?? 0);
      },
    );
    return { ...rect, values };
  }
}
