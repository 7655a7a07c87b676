import { boxCenter, multiply, norm, subtract } from "@lamella/geometry";
import { type Pane, type PaneView, paneView, worldBounds } from "@lamella/scene";
import { type Camera, WebGLRenderer } from "three";
import type { BoxLayer } from "./boxes/box-layer";
import type { Slice } from "./buckets/layer-plan";
import type { MeshFrame, MeshLayer } from "./meshes/mesh-layer";
import { Outlines } from "./outlines";
import { paneCamera } from "./pane-camera";
import type { SkeletonLayer } from "./skeleton/skeleton-layer";
import { SliceMaterials } from "./slices/slice-materials";
import type { VoxelLayer } from "./slices/voxel-layer";

const GAP_COLOR = "#2e2e2e";
const OVERVIEW_COLOR = "#141414";

export interface Frame extends MeshFrame {
  readonly size: readonly [number, number];
  readonly pixelRatio: number;
  readonly panes: readonly Pane[];
  readonly slices: readonly Slice[];
  /** From bottom to top. */
  readonly layers: readonly VoxelLayer[];
  readonly boxes: BoxLayer;
  readonly skeleton: SkeletonLayer;
  readonly meshes: MeshLayer;
}

/** Owns the WebGL context, and draws all panes in their order of passes. */
export class Painter {
  readonly sliceMaterials = new SliceMaterials();
  private readonly renderer: WebGLRenderer;
  private readonly outlines = new Outlines();
  private sized = "";

  constructor(canvas: HTMLCanvasElement) {
    // The picture is kept, so that a screenshot can read what is on screen at any time.
    const options = { alpha: false, antialias: false, preserveDrawingBuffer: true };
    const context = canvas.getContext("webgl2", { ...options, powerPreference: "high-performance" });
    if (!context) {
      throw new Error(
        "Lamella draws with WebGL 2, which is off or missing here. Turn on your browser's graphics acceleration",
      );
    }
    this.renderer = new WebGLRenderer({ canvas, context });
    this.renderer.autoClear = false;
    this.renderer.sortObjects = false;
  }

  get contextLost(): boolean {
    return this.renderer.getContext().isContextLost();
  }

  paint(frame: Frame): void {
    const { renderer } = this;
    const [width, height] = frame.size;
    const sized = [width, height, frame.pixelRatio].join();
    if (sized !== this.sized) {
      renderer.setDrawingBufferSize(width, height, frame.pixelRatio);
      Object.assign(renderer.domElement.style, { width: `${width}px`, height: `${height}px` });
      this.sized = sized;
    }
    renderer.setScissorTest(false);
    renderer.setClearColor(GAP_COLOR);
    renderer.clear();
    renderer.setScissorTest(true);
    for (const pane of frame.panes) {
      const rect = [pane.left, height - pane.top - pane.height, pane.width, pane.height] as const;
      renderer.setViewport(...rect);
      renderer.setScissor(...rect);
      renderer.setClearColor(pane.type === "3d" ? OVERVIEW_COLOR : "black");
      renderer.clearColor();
      const view = paneView(frame.scene, pane);
      const camera = pane.type === "3d" ? this.paintOverview(frame, view) : undefined;
      if (!camera) this.paintPlane(frame, view);
      frame.boxes.draw(renderer, frame.scene, view);
      // Opaque meshes hide the skeleton, and planes do not.
      const isBehindMeshes = camera && !frame.skeleton.isEmpty && frame.meshes.drawDepth(renderer, camera);
      frame.skeleton.draw(renderer, frame.scene, view, isBehindMeshes ? camera : undefined);
    }
  }

  upload(layers: readonly VoxelLayer[]): void {
    for (const layer of layers) layer.upload(this.renderer);
  }

  release(): void {
    this.outlines.release();
    this.sliceMaterials.release();
  }

  dispose(): void {
    this.release();
    this.renderer.dispose();
    // Browsers allow only a few contexts, and free them late unless told.
    if (!this.contextLost) this.renderer.forceContextLoss();
  }

  private paintPlane({ layers, hovered }: Frame, view: PaneView): void {
    const camera = paneCamera(view, 1e6 * view.zoom);
    for (const layer of layers) {
      const pass = layer.passOn(view.pane.id, "flat", hovered.get(layer.layer.name) ?? 0n);
      if (pass) this.renderer.render(pass, camera);
    }
  }

  private paintOverview(frame: Frame, view: PaneView): Camera {
    const { scene, slices, layers, hovered } = frame;
    const { renderer, outlines } = this;
    const bounds = worldBounds(scene);
    const spans = [bounds.size, subtract(boxCenter(bounds), view.center), subtract(scene.camera.position, view.center)];
    const planeSize = Math.max(0, ...slices.map(({ view: { pane, zoom } }) => (pane.width + pane.height) * zoom));
    const camera = paneCamera(
      view,
      spans.reduce((sum, span) => sum + norm(multiply(span, view.stretch)), planeSize + 1),
    );
    const shown = layers.filter(({ layer }) => view.pane.layers?.includes(layer.name) ?? true);
    const { planesIn3d } = scene.display;
    for (const { view: plane } of planesIn3d === "data" ? slices : []) {
      let drawn = 0;
      for (const layer of shown) {
        const pass = layer.passOn(plane.pane.id, drawn, hovered.get(layer.layer.name) ?? 0n);
        if (!pass) continue;
        renderer.render(pass, camera);
        drawn++;
      }
    }
    outlines.drawBox(renderer, camera, bounds, view.stretch);
    for (const slice of planesIn3d === "none" ? [] : slices) outlines.drawBorder(renderer, camera, slice.view);
    frame.meshes.draw(renderer, camera, view, frame);
    return camera;
  }
}
