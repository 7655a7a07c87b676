import { extrude, type FillRequest, floodFill, interpolate, readId, refuse, voxelsUnder } from "@lamella/annotation";
import {
  type Box,
  boxContains,
  boxInMag,
  divide,
  dot,
  IDENTITY,
  multiply,
  product,
  voxelsThrough,
} from "@lamella/geometry";
import { annotationToLayer, ownSteps, type Pane } from "@lamella/scene";
import type { PointerInput, WorkspaceHandle } from "../../viewer";
import { type Painter, unlessRefused } from "./painter";
import { sceneNameOf } from "./scene-layers";

/** What holds a fill inside the smallest of the annotation's boxes around the pointer. */
function enclosureOf(
  { workspace, voxel }: PointerInput,
  boxes: readonly Box[],
  layerId: string,
): Pick<FillRequest, "bounds" | "fence"> | undefined {
  const around = boxes.filter((box) => voxel && boxContains(box, voxel));
  const box = around.sort((a, b) => product(a.size) - product(b.size)).at(0);
  if (!box) return undefined;
  const toLayer = annotationToLayer(workspace.scene.get(), ownSteps(workspace.scene.get(), sceneNameOf(layerId)));
  if (`${toLayer.matrix}` === `${IDENTITY}`) return { bounds: box };
  return { bounds: voxelsThrough(toLayer, box), fence: { transform: toLayer.inverse, box } };
}

/** In 2D it fills what the pane shows, at that mag. In 3D it works at the finest mag, and so leaves no fringe. */
export async function fillAt(painter: Painter, input: PointerInput, boxes: readonly Box[]): Promise<void> {
  const use = unlessRefused(() => painter.begin(input.workspace, input.pane, { flipped: input.ctrl }));
  if (!use) return;
  const { sheet, layerId } = use.easel;
  const { fillIn3d, fillInBox } = painter.state.settings.get();
  const enclosure = fillInBox ? enclosureOf(input, boxes, layerId) : undefined;
  const point = use.easel.voxelAt(input.world);
  await painter.commit("Filling", use, async ({ reader, layer }, ink, watch) => {
    const mag = fillIn3d ? layer.mags[0] : sheet.mag;
    const seed = divide(multiply(point, sheet.mag), mag);
    if (!boxContains(boxInMag(layer.box, mag), seed)) refuse(`That is outside “${layer.name}”`);
    const found = await readId(reader, mag, seed);
    if (found === ink.id) refuse(`That is segment ${found} already`);
    if (found < 0n) refuse(`The id there is ${found}, and a fill replaces only ids from 0 on`);
    if (ink.onlyOver === 0n && found !== 0n) refuse(`Only empty voxels are filled, and that is segment ${found}`);
    return floodFill(
      reader,
      { mag, seed, bounds: layer.box, ...enclosure, sheet: fillIn3d ? undefined : sheet },
      watch,
    );
  });
}

/** Joins the slice on show to the parallel one on which the active segment was last painted or picked. */
export async function spanSlices(
  painter: Painter,
  workspace: WorkspaceHandle,
  pane: Pane,
  how: "interpolate" | "extrude",
): Promise<void> {
  const use = unlessRefused(() => painter.begin(workspace, pane));
  if (!use) return;
  const { layerId, sheet: to, inView: rect, normal, sheetThrough } = use.easel;
  await painter.commit(how === "extrude" ? "Extruding" : "Interpolating", use, async ({ reader }, { id }) => {
    const from = painter.touched
      .filter((slice) => slice.layerId === layerId && slice.id === id && Math.abs(dot(slice.normal, normal)) > 1 - 1e-9)
      .map((slice) => sheetThrough(slice.center))
      .findLast(({ depth }) => Math.abs(depth - to.depth) >= 0.5);
    if (!from) refuse(`Paint or pick segment ${id} on another slice of this pane first`);
    const shapes = await (how === "extrude" ? extrude : interpolate)(reader, { from, to, rect, id });
    return { voxels: voxelsUnder(shapes, reader) };
  });
}
