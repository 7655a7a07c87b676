import {
  add,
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
import { inMag, type SlicePlan } from "../buckets/layer-plan";
import { PageTable } from "./page-table";
import { wordsOf } from "./segment-color";
import type { SegmentMarks } from "./segment-marks";
import type { SliceMaterials } from "./slice-materials";

/**
 * How a pass joins what is drawn already: flat, or in 3D over so many layers of its plane. There the lowest must hide the
 * planes behind it.
 */
export type PassRole = "flat" | number;

/** The unit square in so many cells along each side. `inLayer` is for each vertex's voxel. */
function gridOf(cells: number): BufferGeometry {
  const side = cells + 1;
  const corners = Array.from({ length: side ** 2 }, (_, at) => [(at % side) / cells, Math.floor(at / side) / cells, 0]);
  const triangles = Array.from({ length: cells ** 2 }, (_, cell) =>
    [0, 1, side, side, 1, side + 1].map((corner) => corner + cell + Math.floor(cell / cells)),
  );
  return new BufferGeometry()
    .setAttribute("position", new BufferAttribute(Float32Array.from(corners.flat()), 3))
    .setAttribute("inLayer", new BufferAttribute(new Float32Array(3 * side ** 2), 3))
    .setIndex(triangles.flat());
}

/** Draws one layer on one plane. */
export class SlicePass {
  readonly table = new PageTable();
  readonly mesh: Mesh<BufferGeometry, RawShaderMaterial>;
  private mag: Mag = FINEST_MAG;

  constructor(
    layer: SceneLayer,
    private readonly materials: SliceMaterials,
  ) {
    this.mesh = new Mesh(gridOf(1), materials.take(layer));
    this.mesh.frustumCulled = false;
    this.mesh.matrixAutoUpdate = false;
  }

  /** Lays the pass on its plane. Call after the page table has been filled. */
  place(layer: SceneLayer, { view, patch, bent }: SlicePlan, mag: Mag, atlas: Data3DTexture | undefined): void {
    this.mag = mag;
    const tableOrigin = scale(this.table.origin, BUCKET_EDGE);
    const inTable = (position: Vec3): Vec3 => subtract(divide(position, mag), tableOrigin);
    const { origin, across, down } = patch;
    const voxels = bent?.points.map((point) => inMag(point, mag)) ?? [
      origin,
      add(origin, across),
      add(origin, down),
      add(origin, add(across, down)),
    ];
    if (this.mesh.geometry.attributes.inLayer.count !== voxels.length) {
      this.mesh.geometry.dispose();
      this.mesh.geometry = gridOf(bent?.cells ?? 1);
    }
    const { inLayer } = this.mesh.geometry.attributes;
    for (const [at, voxel] of voxels.entries()) inLayer.setXYZ(at, ...subtract(voxel, tableOrigin));
    inLayer.needsUpdate = true;
    this.set({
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
    this.mesh.material.blendDst = role === 0 ? ZeroFactor : OneMinusSrcAlphaFactor;
    // Grids of different sizes round a plane's depth differently, so each layer comes a trace nearer than the last.
    const lift = role === "flat" ? 0 : -role;
    Object.assign(this.mesh.material, {
      polygonOffset: lift < 0,
      polygonOffsetFactor: lift / 8,
      polygonOffsetUnits: 4 * lift,
    });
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
