import { boxCenter, chainAffines, IDENTITY, norm, scaling } from "@lamella/geometry";
import { layerToWorld, type PaneView, type Scene } from "@lamella/scene";
import {
  BufferAttribute,
  BufferGeometry,
  type Camera,
  Group,
  Mesh,
  type RawShaderMaterial,
  Sphere,
  Vector3,
  type WebGLRenderer,
} from "three";
import { matrixOf } from "../pane-camera";
import { segmentColor } from "../slices/segment-color";
import { bentMesh } from "./bent-mesh";
import { meshMaterial } from "./mesh-material";
import { type MeshPiece, meshesIn, pixelSizeIn, type SegmentViews, type ShownMesh } from "./shown-mesh";

const HOVER_GLOW = 0.18;

interface Built {
  readonly group: Group;
  readonly material: RawShaderMaterial;
}

export interface MeshFrame {
  readonly scene: Scene;
  readonly segmentViews: SegmentViews;
  /** The segment under the pointer, by layer name. */
  readonly hovered: ReadonlyMap<string, bigint>;
}

/** One for each level of detail. A level's triangles go to the GPU when it is first drawn. */
function geometriesOf(piece: MeshPiece): BufferGeometry[] {
  const { positions, normals, bounds, coarser = [] } = piece;
  const attributes = { position: new BufferAttribute(positions, 3), normal: new BufferAttribute(normals, 3) };
  const boundingSphere = new Sphere(new Vector3(...boxCenter(bounds)), norm(bounds.size) / 2);
  return [piece, ...coarser].map(({ indices }) =>
    Object.assign(new BufferGeometry().setIndex(new BufferAttribute(indices, 1)), { attributes, boundingSphere }),
  );
}

/** Draws meshes in the 3D panes, in one group for each layer. */
export class MeshLayer {
  meshes: readonly ShownMesh[] = [];
  private built = new Map<ShownMesh, Built>();
  private geometries = new Map<MeshPiece, BufferGeometry[]>();
  /** Replaced ones are freed only after a drawing, or their shader would be compiled again. */
  private spent: RawShaderMaterial[] = [];
  private readonly root = new Group();

  /** Translucent ones come last, over all that has been drawn. */
  draw(renderer: WebGLRenderer, camera: Camera, view: PaneView, { scene, segmentViews, hovered }: MeshFrame): void {
    const present = this.meshes.filter(({ layer }) => scene.layers.some(({ name }) => name === layer));
    const placed = present.map((mesh) => bentMesh(mesh, layerToWorld(scene, mesh.layer)));
    if (placed.length !== this.built.size || !placed.every((mesh) => this.built.has(mesh))) this.build(placed);
    const groups = new Map<string, Group>();
    for (const mesh of meshesIn(placed, scene, view.pane, segmentViews)) {
      const { layer, id } = mesh;
      const built = this.built.get(mesh);
      if (!built) continue;
      built.material.uniforms.color.value = segmentViews.get(layer)?.colors.get(id) ?? segmentColor(id);
      built.material.uniforms.glow.value = hovered.get(layer) === id ? HOVER_GLOW : 0;
      this.chooseDetail(mesh, built, pixelSizeIn(scene, view, layer) / renderer.getPixelRatio());
      groups.set(layer, (groups.get(layer) ?? new Group()).add(built.group));
    }
    this.root.clear();
    for (const [layer, group] of groups) {
      const matrix = matrixOf(chainAffines(layerToWorld(scene, layer).matrix ?? IDENTITY, scaling(view.stretch)));
      this.root.add(Object.assign(group, { matrix, matrixAutoUpdate: false }));
    }
    if (groups.size > 0) renderer.render(this.root, camera);
    for (const material of this.spent.splice(0)) material.dispose();
  }

  /** Leaves in the depth buffer only the opaque meshes of the last `draw`. Returns whether there are any. */
  drawDepth(renderer: WebGLRenderer, camera: Camera): boolean {
    const materials = [...this.built.values()].map(({ material }) => material);
    if (this.root.children.length === 0 || materials.every(({ transparent }) => transparent)) return false;
    renderer.clearDepth();
    for (const material of materials) Object.assign(material, { colorWrite: false, visible: !material.transparent });
    renderer.render(this.root, camera);
    for (const material of materials) Object.assign(material, { colorWrite: true, visible: true });
    return true;
  }

  /** Frees the GPU's memory. The next frame builds it again. */
  release(): void {
    for (const { material } of this.built.values()) this.spent.push(material);
    for (const held of [...this.geometries.values(), this.spent.splice(0)].flat()) held.dispose();
    [this.built, this.geometries] = [new Map(), new Map()];
    this.root.clear();
  }

  /** The coarsest level that strays by less than a pixel. */
  private chooseDetail({ pieces }: ShownMesh, { group }: Built, pixelSize: number): void {
    for (const [at, piece] of pieces.entries()) {
      const level = 1 + (piece.coarser?.findLastIndex(({ error }) => error < pixelSize) ?? -1);
      Object.assign(group.children[at], { geometry: this.geometries.get(piece)?.[level] });
    }
  }

  private build(meshes: readonly ShownMesh[]): void {
    const [builtBefore, geometriesBefore] = [this.built, this.geometries];
    const pieces = meshes.flatMap((mesh) => mesh.pieces);
    this.geometries = new Map(pieces.map((piece) => [piece, geometriesBefore.get(piece) ?? geometriesOf(piece)]));
    this.built = new Map(meshes.map((mesh) => [mesh, builtBefore.get(mesh) ?? this.objectsOf(mesh)]));
    for (const [piece, levels] of geometriesBefore) {
      if (!this.geometries.has(piece)) for (const geometry of levels) geometry.dispose();
    }
    for (const [mesh, { material }] of builtBefore) if (!this.built.has(mesh)) this.spent.push(material);
  }

  private objectsOf({ pieces, translucent }: ShownMesh): Built {
    const [group, material] = [new Group(), meshMaterial(translucent)];
    for (const piece of pieces) {
      const placed = { matrix: matrixOf(piece.toLayer), matrixAutoUpdate: false };
      group.add(Object.assign(new Mesh(this.geometries.get(piece)?.[0], material), placed));
    }
    return { group, material };
  }
}
