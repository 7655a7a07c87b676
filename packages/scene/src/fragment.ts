import { equal, floor, type Vec3 } from "@lamella/geometry";
import { z } from "zod";
import { additionalAxesOf, additionalCoordinatesOf } from "./additional-axes";
import type { SceneCommand } from "./commands";
import { vec3Schema } from "./layer";
import { anglesOf, orientationFromAngles } from "./orientation";
import { type Scene, voxelCenter } from "./scene";
import { untransformedFor } from "./untransformed";

const linkSchema = z.object({
  /** A voxel of the world. */
  position: vec3Schema.optional(),
  zoomStep: z.number().positive().optional(),
  /** Degrees about x, y and z. */
  rotation: vec3Schema.optional(),
  activeNode: z.int().nonnegative().nullish(),
  activeSegment: z
    .string()
    .regex(/^\d{1,20}$/, "A segment id is a whole number")
    .transform(BigInt)
    .nullish(),
  additionalCoordinates: z.array(z.object({ name: z.string(), value: z.number() })).nullish(),
  /** The layer that is shown untransformed. `position` is then in its voxels. */
  nativelyRenderedLayerName: z.string().nullish(),
  stateByLayer: z.record(z.string(), z.object({ isDisabled: z.boolean().optional() })).optional(),
});

/** What the fragment of a link says about the view, under WEBKNOSSOS's names. */
export type ViewLink = z.infer<typeof linkSchema>;

const FORMS = "x,y,z,mode,zoom with an optional node id, or JSON";

/** `x,y,z[,mode,zoom[,rotX,rotY,rotZ][,activeNode]]` */
function readList(text: string): unknown {
  const numbers = text.split(",").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  if (![3, 4, 5, 6, 8, 9].includes(numbers.length) || !numbers.every(Number.isFinite)) {
    throw new Error(`it should be ${FORMS}`);
  }
  const rotated = numbers.length >= 8;
  return {
    position: numbers.slice(0, 3),
    zoomStep: numbers.at(4),
    rotation: rotated ? numbers.slice(5, 8) : undefined,
    activeNode: numbers.at(rotated ? 8 : 5),
  };
}

/** Reads the part of a URL from `#` on. An empty fragment says nothing; a malformed one throws. */
export function parseFragment(fragment: string): ViewLink {
  try {
    const text = decodeURIComponent(fragment.replace(/^#/, "")).trim();
    if (text === "") return {};
    // As a JSON number, an id above 2^53 would be rounded.
    const quoted = text.replace(/("activeSegment"\s*:\s*)(\d+)/, '$1"$2"');
    return linkSchema.parse(text.startsWith("{") ? JSON.parse(quoted) : readList(text));
  } catch (error) {
    const issue = error instanceof z.ZodError ? error.issues[0] : undefined;
    const cause = issue ? `"${issue.path.join(".")}": ${issue.message}` : (error as Error).message;
    throw new Error(`The view in this link (after the #) cannot be read: ${cause}`);
  }
}

const NO_ROTATION: Vec3 = [0, 0, 0];

/** The short form where it can say everything, else JSON. `withLayers` adds which layers are hidden. */
export function formatFragment(
  scene: Scene,
  options: { activeNode?: number; activeSegment?: bigint; withLayers?: boolean } = {},
): string {
  const { activeNode, withLayers } = options;
  const activeSegment = options.activeSegment?.toString();
  const position = floor(scene.camera.position);
  const zoomStep = Number(scene.camera.zoom.toPrecision(4));
  const rotation = anglesOf(scene.camera.orientation);
  const coordinates = additionalCoordinatesOf(scene.layers);
  const additionalCoordinates = coordinates.length > 0 ? coordinates : undefined;
  const nativelyRenderedLayerName = scene.untransformed?.name;
  if (
    !withLayers &&
    !nativelyRenderedLayerName &&
    !activeSegment &&
    !additionalCoordinates &&
    equal(rotation, NO_ROTATION)
  ) {
    return `#${[...position, 0, zoomStep, ...(activeNode === undefined ? [] : [activeNode])].join()}`;
  }
  const states = scene.layers.map((layer) => [layer.name, { isDisabled: !layer.visible }]);
  const stateByLayer = withLayers ? Object.fromEntries(states) : undefined;
  const json = JSON.stringify({
    position,
    mode: "orthogonal",
    zoomStep,
    rotation,
    activeNode,
    activeSegment,
    additionalCoordinates,
    nativelyRenderedLayerName,
    stateByLayer,
  });
  return `#${encodeURI(json).replaceAll("#", "%23")}`;
}

/** The commands that show a link's view. It may name layers that the dataset no longer has. */
export function commandsForLink(scene: Scene, link: ViewLink): SceneCommand[] {
  // The short form has no room for a rotation, so a position without one means upright planes.
  const rotation = link.rotation ?? (link.position && NO_ROTATION);
  const camera: SceneCommand = {
    type: "setCamera",
    position: link.position && voxelCenter(link.position),
    zoom: link.zoomStep,
    orientation: rotation && orientationFromAngles(rotation),
  };
  const layers = scene.layers.flatMap(({ name }): SceneCommand[] => {
    const hidden = link.stateByLayer?.[name]?.isDisabled;
    return hidden === undefined ? [] : [{ type: "setLayer", name, visible: !hidden }];
  });
  const axes = additionalAxesOf(scene.layers).flatMap(({ name }): SceneCommand[] => {
    const value = link.additionalCoordinates?.find((coordinate) => coordinate.name === name)?.value;
    return value === undefined ? [] : [{ type: "setAxis", name, value: Math.floor(value) }];
  });
  const named = link.nativelyRenderedLayerName ?? "";
  const name = untransformedFor(scene, named)?.name ?? null;
  // A place in the voxels of a layer that has gone means nothing.
  if (named && name === null) return [...layers, ...axes];
  const world: SceneCommand[] = link.position || named ? [{ type: "showUntransformed", name }] : [];
  return [...world, camera, ...layers, ...axes];
}
