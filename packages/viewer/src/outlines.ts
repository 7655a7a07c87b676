import { type Box, boxCorners, chainAffines, multiply, scaling, subtract, type Vec3 } from "@lamella/geometry";
import { type PaneType, type PaneView, paneCorners } from "@lamella/scene";
import { BufferGeometry, type Camera, LineBasicMaterial, LineSegments, Vector3, type WebGLRenderer } from "three";
import { matrixOf } from "./pane-camera";

/** WEBKNOSSOS's red, blue and green, which its users know the planes by. */
export const PANE_COLORS: Readonly<Record<PaneType, string>> = {
  xy: "#f0616d",
  yz: "#5b9bff",
  xz: "#4cc38a",
  "3d": "#a6a7ab",
};

const BOUNDS_COLOR = "#5c5f66";

/** The twelve edges of the unit cube. */
function cubeEdges(): BufferGeometry {
  const corners = boxCorners({ topLeft: [0, 0, 0], size: [1, 1, 1] });
  const ends = corners.flatMap((corner, at) =>
    [1, 2, 4].flatMap((bit) => (at & bit ? [] : [corner, corners[at | bit]])),
  );
  return new BufferGeometry().setFromPoints(ends.map((end) => new Vector3(...end)));
}

/** The lines of the 3D pane: the box around the data and the border of each plane. */
export class Outlines {
  private readonly lines = new LineSegments(cubeEdges(), new LineBasicMaterial());

  constructor() {
    this.lines.frustumCulled = false;
    this.lines.matrixAutoUpdate = false;
  }

  drawBox(renderer: WebGLRenderer, camera: Camera, { topLeft, size }: Box, stretch: Vec3): void {
    const placed = scaling(size).map((entry, index) => (index % 4 === 3 ? topLeft[index >> 2] : entry));
    this.lines.matrix = matrixOf(chainAffines(placed, scaling(stretch)));
    this.draw(renderer, camera, BOUNDS_COLOR);
  }

  drawBorder(renderer: WebGLRenderer, camera: Camera, plane: PaneView): void {
    const [corner, right, bottom] = paneCorners(plane).map((point) => multiply(point, plane.stretch));
    this.lines.matrix.fromArray([
      ...subtract(right, corner),
      0,
      ...subtract(bottom, corner),
      0,
      0,
      0,
      0,
      0,
      ...corner,
      1,
    ]);
    this.draw(renderer, camera, PANE_COLORS[plane.pane.type]);
  }

  release(): void {
    this.lines.geometry.dispose();
    this.lines.material.dispose();
  }

  private draw(renderer: WebGLRenderer, camera: Camera, color: string): void {
    this.lines.material.color.set(color);
    this.lines.matrixWorldNeedsUpdate = true;
    renderer.render(this.lines, camera);
  }
}
