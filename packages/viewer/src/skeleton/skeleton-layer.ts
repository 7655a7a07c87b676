import type { Skeleton } from "@lamella/annotation";
import { chainAffines, IDENTITY, scaling } from "@lamella/geometry";
import { ANNOTATION_SPACE, layerToWorld, type PaneView, type Pixel, type Scene } from "@lamella/scene";
import type { Camera, WebGLRenderer } from "three";
import { matrixOf, paneCamera } from "../pane-camera";
import { Marks } from "./marks";
import { nearPixel, nodeAt, slabOf } from "./pane-query";
import { DEFAULT_SKELETON_VIEW, SkeletonMirror, type SkeletonView } from "./skeleton-mirror";
import { EDGE_ROW, EDGE_SHADERS, NODE_ROW, NODE_SHADERS } from "./skeleton-shaders";

/** In CSS pixels. */
const EDGE_WIDTH = 2;

/** Draws a skeleton over all but opaque meshes, and finds its nodes under the pointer. */
export class SkeletonLayer {
  private mirror: SkeletonMirror | undefined;
  private view = DEFAULT_SKELETON_VIEW;
  private readonly marks = { edges: new Marks(EDGE_ROW, EDGE_SHADERS), nodes: new Marks(NODE_ROW, NODE_SHADERS) };

  constructor(private readonly onChange: () => void) {}

  setSkeleton(skeleton: Skeleton | undefined): void {
    if (skeleton === this.mirror?.skeleton) return;
    this.replaceMirror(skeleton, this.mirror?.bend);
    this.onChange();
  }

  setView(changes: Partial<SkeletonView>): void {
    if (Object.entries(changes).every(([name, value]) => this.view[name as keyof SkeletonView] === value)) return;
    this.view = { ...this.view, ...changes };
    this.mirror?.setView(this.view);
    this.onChange();
  }

  pick(scene: Scene, view: PaneView, pixel: Pixel): number | undefined {
    const mirror = this.mirrorFor(scene);
    return mirror && nodeAt(mirror, slabOf(scene, view, this.view), pixel, this.view.nodeSize);
  }

  get isEmpty(): boolean {
    return !this.mirror?.skeleton.nodes.count;
  }

  /** With `depthCamera`, the skeleton lies behind what that camera has left in the depth buffer. */
  draw(renderer: WebGLRenderer, scene: Scene, view: PaneView, depthCamera?: Camera): void {
    const mirror = this.mirrorFor(scene);
    if (!mirror) return;
    const { width, height, type } = view.pane;
    const { nodeSize } = this.view;
    const slab = slabOf(scene, view, this.view);
    const inPane = nearPixel(slab, [width / 2, height / 2], [width / 2 + 2 * nodeSize, height / 2 + 2 * nodeSize]);
    const camera = depthCamera ?? paneCamera(view, slab.halfDepth);
    const matrix = matrixOf(
      chainAffines(layerToWorld(scene, ANNOTATION_SPACE).matrix ?? IDENTITY, scaling(view.stretch)),
    );
    const sizes = { paneSize: [width, height], pixelRatio: renderer.getPixelRatio(), nodeSize, edgeWidth: EDGE_WIDTH };
    for (const kind of ["edges", "nodes"] as const) {
      const marks = this.marks[kind];
      const { rows: all, index } = mirror[kind];
      const rows = type === "3d" ? all : marks.gather((add) => index.search(inPane, (slot) => add(all.row(slot))));
      if (rows.count === 0) continue;
      marks.material.depthTest = depthCamera !== undefined;
      marks.setUniforms({ ...sizes, halfSlice: slab.halfSlice });
      Object.assign(marks.mesh, { geometry: rows.geometry(), matrix, matrixWorldNeedsUpdate: true });
      renderer.render(marks.mesh, camera);
    }
  }

  /** Frees the GPU's memory. The next frame builds it again. */
  release(): void {
    this.releaseMirror();
    for (const marks of Object.values(this.marks)) marks.release();
  }

  private mirrorFor(scene: Scene): SkeletonMirror | undefined {
    const toWorld = layerToWorld(scene, ANNOTATION_SPACE);
    const bend = toWorld.matrix ? undefined : toWorld;
    if (this.mirror && this.mirror.bend !== bend) this.replaceMirror(this.mirror.skeleton, bend);
    this.mirror?.refresh();
    return this.mirror;
  }

  private replaceMirror(skeleton: Skeleton | undefined, bend: SkeletonMirror["bend"]): void {
    this.mirror?.stop();
    this.releaseMirror();
    this.mirror = skeleton && new SkeletonMirror(skeleton, this.view, this.onChange, bend);
  }

  private releaseMirror(): void {
    this.mirror?.nodes.rows.release();
    this.mirror?.edges.rows.release();
  }
}
