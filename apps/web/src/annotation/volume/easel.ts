import {
  cellsOver,
  depthAt,
  intersectRects,
  type Metric,
  type Point2,
  type Rect,
  rectAround,
  refuse,
  type Sheet,
  sheetThrough,
  type VolumeLayer,
} from "@lamella/annotation";
import {
  add,
  applyAffine,
  cross,
  divide,
  equal,
  type LayerPoint,
  layerPoint,
  type Mag,
  magName,
  multiply,
  norm,
  scale,
  type Vec3,
  type WorldPoint,
} from "@lamella/geometry";
import { inverseObstacle, layerToWorld, type PaneView, paneToWorld, type Scene, worldToPane } from "@lamella/scene";
import { levelForZoom, VOXEL_BIAS } from "@lamella/viewer";
import { bendOf } from "./bend";
import { sceneNameOf } from "./scene-layers";

/** How one pane lies on one volume layer. Tools reach the layer's voxels only through this, so any transform will do. */
export interface Easel {
  readonly layerId: string;
  /** Of the mag that the zoom calls for. */
  readonly sheet: Sheet;
  /** The cells within the layer's box, and those of them that the pane shows. */
  readonly bounds: Rect;
  readonly inView: Rect;
  /** In shortest world steps. */
  readonly metric: Metric;
  /** A point of the pane's plane and its unit normal, in the layer's voxels. A bent pane has only the world's normal. */
  readonly center: LayerPoint;
  readonly normal: Vec3;
  /** In voxels of the sheet's mag, not rounded. */
  voxelAt(point: WorldPoint): Vec3;
  cellAt(point: WorldPoint): Point2;
  worldAt(voxel: Vec3): WorldPoint;
  /** The sheet that is parallel to this one, through a point of the layer. */
  sheetThrough(point: LayerPoint): Sheet;
}

/** `right` and `down` are the cells that one unit of length spans along the pane's two sides. */
function metricOf(right: Point2, down: Point2): Metric {
  const area = right[0] * down[1] - right[1] * down[0];
  const a = Math.hypot(down[1], right[1]) / Math.abs(area);
  return [a, -(down[0] * down[1] + right[0] * right[1]) / (area * area * a), 1 / Math.abs(area * a)];
}

export function magForZoom(scene: Scene, view: PaneView, name: string, mags: readonly Mag[], pixelRatio: number): Mag {
  return mags[levelForZoom(mags, layerToWorld(scene, name), view, pixelRatio)];
}

/** Why nothing can be painted at the zoom that calls for `mag`, if the layer is kept to other mags. */
export function magObstacle({ name, mags }: VolumeLayer, mag: Mag): string | undefined {
  const [finest, coarsest] = [mags[0], mags[mags.length - 1]];
  const isFiner = Math.max(...mag) < Math.max(...finest);
  if (!isFiner && Math.max(...mag) <= Math.max(...coarsest)) return undefined;
  const range = equal(finest, coarsest) ? `mag ${magName(finest)}` : `mags ${magName(finest)} to ${magName(coarsest)}`;
  return `“${name}” is painted at ${range}, and this is mag ${magName(mag)}. Zoom ${isFiner ? "out" : "in"}`;
}

export function easelFor(scene: Scene, view: PaneView, layer: VolumeLayer, pixelRatio: number): Easel {
  if (view.pane.type === "3d") refuse("Point at one of the planes");
  const obstacle = inverseObstacle(scene, sceneNameOf(layer.id));
  if (obstacle) refuse(obstacle);
  const toWorld = layerToWorld(scene, sceneNameOf(layer.id));
  const mag = magForZoom(scene, view, sceneNameOf(layer.id), layer.mags, pixelRatio);
  const inMag = (point: Vec3): Vec3 => add(divide(point, mag), [VOXEL_BIAS, VOXEL_BIAS, VOXEL_BIAS]);
  const voxelAt = (point: WorldPoint): Vec3 => inMag(toWorld.invert(point));
  // A spline can bend the pane's sides beyond its corners.
  const { width, height } = view.pane;
  const corners = [0, 0.5, 1].flatMap((x) =>
    [0, 0.5, 1].map((y) => voxelAt(paneToWorld(view, [x * width, y * height]))),
  );
  const center = toWorld.invert(view.center);
  const linear = toWorld.inverse.affineAt(view.center).map((entry, index) => (index % 4 === 3 ? 0 : entry));
  const [right, down] = [view.right, view.down].map((side) =>
    divide(applyAffine(linear, divide(side, view.stretch)), mag),
  );
  const worldAt = (voxel: Vec3): WorldPoint => toWorld.apply(layerPoint(multiply(voxel, mag)));
  const touching = sheetThrough(mag, inMag(center), cross(right, down));
  const bend = toWorld.matrix ? undefined : bendOf(touching, (voxel) => worldToPane(view, worldAt(voxel)).depth);
  const sheet = bend ? { ...touching, bend } : touching;
  function parallelSheet(point: LayerPoint): Sheet {
    const [voxel, [u, v, through]] = [inMag(point), sheet.axes];
    if (!bend) return sheetThrough(mag, voxel, cross(right, down));
    return { ...sheet, depth: sheet.depth + voxel[through] - depthAt(sheet, voxel[u], voxel[v]) };
  }
  const flat = (voxel: Vec3): Point2 => [voxel[sheet.axes[0]], voxel[sheet.axes[1]]];
  const bounds = cellsOver(sheet, layer.box);
  const normal = divide(cross(right, down), mag);
  return {
    layerId: layer.id,
    sheet,
    bounds,
    inView: intersectRects(bounds, rectAround(corners.map(flat))),
    metric: metricOf(flat(right), flat(down)),
    center,
    normal: bend ? view.ahead : scale(normal, 1 / norm(normal)),
    voxelAt,
    cellAt: (point) => flat(voxelAt(point)),
    worldAt,
    sheetThrough: parallelSheet,
  };
}
