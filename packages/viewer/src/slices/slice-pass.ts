import {
  BUCKET_EDGE,
  boxEnd,
  divide,
  FINEST_MAG,
  type Mag,
  multiply,
  scale,
  subtract,
  type Vec3,
} from "@lamella/geometry";
import { paneCorners, type SceneLayer } from "@lamella/scene";
import {
  BufferAttribute,
  BufferGeometry,
  type Data3DTexture,
  Mesh,
  OneMinusSrcAlphaFactor,
  type RawShaderMaterial,
  ZeroFactor,
} from "three";
import type { SlicePlan } from "../buckets/layer-plan";
import { PageTable } from "./page-table";
import { wordsOf } from "./segment-color";
import type { SegmentMarks } from "./segment-marks";
import type { SliceMaterials } from "./slice-materials";

/** How a pass joins what is drawn already. In 3D, a plane's lowest layer must hide the planes behind it. */
export type PassRole = "flat" | "lowestIn3d" | "upperIn3d";

/** Draws one layer on one plane. */
export class SlicePass {
  readonly table = new PageTable();
  readonly mesh: Mesh<BufferGeometry, RawShaderMaterial>;
  private mag: Mag = FINEST_MAG;

  constructor(
    layer: SceneLayer,
    private readonly materials: SliceMaterials,
  ) {
    const corners = new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0]);
    const geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(corners, 3));
    this.mesh = new Mesh(geometry.setIndex([0, 1, 2, 2, 1, 3]), materials.take(layer));
    this.mesh.frustumCulled = false;
    this.mesh.matrixAutoUpdate = false;
  }

  /** Lays the pass on its plane. Call after the page table has been filled. */
  place(layer: SceneLayer, { view, patch }: SlicePlan, mag: Mag, atlas: Data3DTexture | undefined): void {
    this.mag = mag;
    const tableOrigin = scale(this.table.origin, BUCKET_EDGE);
    const inTable = (position: Vec3): Vec3 => subtract(divide(position, mag), tableOrigin);
    this.set({
      ...patch,
      origin: subtract(patch.origin, tableOrigin),
      boxStart: inTable(layer.source.boundingBox.topLeft),
      boxEnd: inTable(boxEnd(layer.source.boundingBox)),
      tableOrigin,
      tableSize: this.table.size,
      pages: this.table.texture,
      atlas,
    });
    const [corner, right, bottom] = paneCorners(view).map((point) => multiply(point, view.stretch));
    this.mesh.matrix.fromArray([
      ...subtract(right, corner),
      0,
      ...subtract(bottom, corner),
      0,
      ...view.ahead,
      0,
      ...corner,
      1,
    ]);
    this.mesh.matrixWorldNeedsUpdate = true;
  }

  style({ shader, range, opacity, blend }: SceneLayer, role: PassRole, hovered: bigint, marks: SegmentMarks): void {
    this.mesh.material.depthTest = role !== "flat";
    this.mesh.material.blendDst = role === "lowestIn3d" ? ZeroFactor : OneMinusSrcAlphaFactor;
    this.set({ opacity, covers: Number(blend === "cover") });
    if (shader.type === "segments") {
      const { material } = this.mesh;
      if (JSON.stringify(material.defines) !== JSON.stringify(marks.defines)) {
        Object.assign(material, { defines: marks.defines, needsUpdate: true });
      }
      this.set({ hovered: wordsOf(hovered), ...marks.uniforms(this.mag, scale(this.table.origin, BUCKET_EDGE)) });
    } else {
      const { color, gamma, inverted } = shader;
      this.set({ color, gamma, inverted: Number(inverted), range: [range[0], range[1] - range[0]] });
    }
  }

  dispose(): void {
    this.table.release();
    this.mesh.geometry.dispose();
    this.materials.giveBack(this.mesh.material);
  }

  private set(values: Record<string, unknown>): void {
    const { uniforms } = this.mesh.material;
    for (const [name, value] of Object.entries(values)) uniforms[name] = { value };
  }
}
