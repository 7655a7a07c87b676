import { type Affine, cross, multiply, scale } from "@lamella/geometry";
import type { PaneView } from "@lamella/scene";
import { Matrix4, OrthographicCamera } from "three";

export const matrixOf = (affine: Affine): Matrix4 => new Matrix4().fromArray([...affine, 0, 0, 0, 1]).transpose();

/** Looks at the stretched world as the pane does, and sees `halfDepth` to either side of its plane. */
export function paneCamera(view: PaneView, halfDepth: number): OrthographicCamera {
  const { pane, zoom, right } = view;
  const [x, y] = view.centerPixel;
  const [width, height] = [pane.width - x, pane.height - y];
  const camera = new OrthographicCamera(-x * zoom, width * zoom, y * zoom, -height * zoom, -halfDepth, halfDepth);
  const up = scale(view.down, -1);
  camera.matrixAutoUpdate = false;
  camera.matrix.fromArray([...right, 0, ...up, 0, ...cross(right, up), 0, ...multiply(view.center, view.stretch), 1]);
  camera.matrixWorldNeedsUpdate = true;
  return camera;
}
