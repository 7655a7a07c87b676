import type { DraftPaint, Viewer } from "@lamella/viewer";
import { sceneNameOf } from "./scene-layers";

/** Paint that shows before the annotation has it. */
export class Draft {
  readonly #name: string;
  #shown: DraftPaint | undefined;

  constructor(
    private readonly viewer: Viewer,
    layerId: string,
  ) {
    this.#name = sceneNameOf(layerId);
  }

  /** Call again whenever the mask has changed. With nothing, the draft goes. */
  show(paint?: DraftPaint): void {
    if (!paint && !this.#shown) return;
    const { drafts } = this.viewer.segmentView(this.#name);
    const index = this.#shown ? drafts.indexOf(this.#shown) : drafts.length;
    this.#shown = paint;
    this.viewer.setSegmentView(this.#name, { drafts: drafts.toSpliced(index, 1, ...(paint ? [paint] : [])) });
  }

  /** Stays until the layer's own voxels are on screen. */
  async handOver(): Promise<void> {
    await this.viewer.idle(this.#name);
    this.show();
  }
}
