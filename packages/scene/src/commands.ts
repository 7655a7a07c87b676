import { add, divide, multiply, norm, scale, subtract, worldPoint } from "@lamella/geometry";
import { z } from "zod";
import { additionalAxesOf, movedAlong } from "./additional-axes";
import { layerSchema, vec3Schema } from "./layer";
import { layerNamed } from "./layer-to-world";
import { layoutSchema, paneIds } from "./layout";
import { normalized, reversed, turn, turnedAbout } from "./orientation";
import { type Camera, displaySchema, fittedOverview, type Overview, type Scene, stretchOf } from "./scene";
import { createStore, type ReadonlyStore } from "./store";
import { untransformedFor, withUntransformed } from "./untransformed";

export const MIN_ZOOM = 1 / 128;
export const MAX_ZOOM = 65_536;

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

const point = vec3Schema.transform(worldPoint);
const positive = z.number().positive();
const axis = vec3Schema.refine((vector) => norm(vector) > 0, "The axis has no direction");
const orientation = z
  .tuple([z.number(), z.number(), z.number(), z.number()])
  .readonly()
  .refine((quaternion) => Math.hypot(...quaternion) > 0, "The quaternion is zero")
  .transform(normalized);

function define<Shape extends z.ZodRawShape>(
  shape: Shape,
  apply: (scene: Scene, input: z.output<z.ZodObject<Shape>>) => Scene,
) {
  const schema = z.object(shape);
  return { schema, run: (scene: Scene, input: unknown): Scene => apply(scene, schema.parse(input)) };
}

/** `value` with `changes`, of which an undefined one changes nothing. */
const merged = <Value extends object>(value: Value, changes: NoInfer<Partial<Value>>): Value => ({
  ...value,
  ...Object.fromEntries(Object.entries(changes).filter(([, change]) => change !== undefined)),
});

function withCamera(scene: Scene, changes: Partial<Camera>): Scene {
  const camera = merged(scene.camera, changes);
  return { ...scene, camera: { ...camera, zoom: clamp(camera.zoom, MIN_ZOOM, MAX_ZOOM) } };
}

function withOverview(scene: Scene, changes: Partial<Overview>): Scene {
  const overview = merged(scene.overview, changes);
  return { ...scene, overview: { ...overview, extent: clamp(overview.extent, 1, MAX_ZOOM * 1000) } };
}

/** Every way in which a scene can change. */
const COMMANDS = {
  setCamera: define(
    { position: point.optional(), orientation: orientation.optional(), zoom: positive.optional() },
    withCamera,
  ),

  moveBy: define({ offset: vec3Schema }, (scene, { offset }) =>
    withCamera(scene, { position: worldPoint(add(scene.camera.position, offset)) }),
  ),

  /** A factor above 1 moves away. The `anchor` stays where it is on screen. */
  zoomBy: define({ factor: positive, anchor: point.optional() }, (scene, { factor, anchor }) => {
    const { position, zoom: before } = scene.camera;
    const zoom = clamp(before * factor, MIN_ZOOM, MAX_ZOOM);
    const moved = anchor && worldPoint(add(anchor, scale(subtract(position, anchor), zoom / before)));
    return withCamera(scene, { zoom, position: moved });
  }),

  /** Turns the planes together about one of the camera's own axes. */
  rotate: define({ axis, degrees: z.number() }, (scene, input) =>
    withCamera(scene, { orientation: turnedAbout(scene.camera.orientation, input.axis, input.degrees) }),
  ),

  /** Moves along an axis beyond x, y and z, as far as any layer reaches. */
  setAxis: define({ name: z.string(), value: z.int() }, (scene, { name, value }) => {
    const bounds = additionalAxesOf(scene.layers).find((candidate) => candidate.name === name)?.bounds;
    if (!bounds) throw new Error(`No layer has an axis "${name}"`);
    const reached = clamp(value, bounds[0], bounds[1] - 1);
    return { ...scene, layers: scene.layers.map((layer) => movedAlong(layer, name, reached)) };
  }),

  setOverview: define(
    { center: point.optional(), orientation: orientation.optional(), extent: positive.optional() },
    withOverview,
  ),

  fitOverview: define({ orientation: orientation.optional() }, (scene, input) =>
    withOverview(scene, fittedOverview(scene, input.orientation)),
  ),

  /** Turns the 3D camera about one of its own axes. The camera's position stays where it is on screen. */
  orbit: define({ axis, degrees: z.number() }, (scene, input) => {
    const { overview, camera } = scene;
    const stretch = stretchOf(scene);
    const turned = turnedAbout(overview.orientation, input.axis, input.degrees);
    const seen = turn(reversed(overview.orientation), multiply(subtract(overview.center, camera.position), stretch));
    const center = worldPoint(add(camera.position, divide(turn(turned, seen), stretch)));
    return withOverview(scene, { orientation: turned, center });
  }),

  /** Puts the layer on top. */
  addLayer: define({ layer: layerSchema }, (scene, { layer }) => {
    if (scene.layers.some(({ name }) => name === layer.name)) throw new Error(`The layer "${layer.name}" exists`);
    return { ...scene, layers: [...scene.layers, layer] };
  }),

  removeLayer: define({ name: z.string() }, (scene, { name }) => {
    const removed = layerNamed(scene, name);
    return { ...scene, layers: scene.layers.filter((layer) => layer !== removed) };
  }),

  /** Index 0 is the bottom. */
  moveLayer: define({ name: z.string(), index: z.int().nonnegative() }, (scene, { name, index }) => {
    const moved = layerNamed(scene, name);
    return { ...scene, layers: scene.layers.filter((layer) => layer !== moved).toSpliced(index, 0, moved) };
  }),

  setLayer: define({ ...layerSchema.omit({ source: true }).partial().shape, name: z.string() }, (scene, changes) => {
    const changed = layerNamed(scene, changes.name);
    const next = {
      ...scene,
      layers: scene.layers.map((layer) => (layer === changed ? merged(layer, changes) : layer)),
    };
    const shown = changes.transform && scene.untransformed;
    return shown ? { ...next, untransformed: untransformedFor(next, shown.name) ?? shown } : next;
  }),

  /** Shows a layer, or the `Skeleton`, as it is stored, and moves all else with it. `null` shows each under its own transform. */
  showUntransformed: define({ name: z.string().nullable() }, (scene, { name }) => {
    if (name === (scene.untransformed?.name ?? null)) return scene;
    const chosen = name === null ? null : (untransformedFor(scene, name) ?? layerNamed(scene, name));
    return withCamera(withUntransformed(scene, chosen), {});
  }),

  setLayout: define({ layout: layoutSchema }, (scene, { layout }) => {
    const repeated = paneIds(layout).find((id, index, ids) => ids.indexOf(id) !== index);
    if (repeated !== undefined) throw new Error(`Two panes have the id "${repeated}"`);
    return { ...scene, layout, maximized: null };
  }),

  /** `null` shows the whole layout again. */
  maximize: define({ pane: z.string().nullable() }, (scene, { pane }) => {
    if (pane !== null && !paneIds(scene.layout).includes(pane)) throw new Error(`There is no pane "${pane}"`);
    return { ...scene, maximized: pane };
  }),

  setDisplay: define(displaySchema.partial().shape, (scene, changes) => ({
    ...scene,
    display: merged(scene.display, changes),
  })),
};

type Commands = typeof COMMANDS;
export type SceneCommand = {
  [Type in keyof Commands]: { readonly type: Type } & z.input<Commands[Type]["schema"]>;
}[keyof Commands];

/** Checks the command first, since scripts and links send them too. */
export function applyCommand(scene: Scene, command: SceneCommand): Scene {
  if (!Object.hasOwn(COMMANDS, command.type)) {
    throw new Error(`There is no scene command "${command.type}". There are ${Object.keys(COMMANDS).join(", ")}`);
  }
  try {
    return COMMANDS[command.type].run(scene, command);
  } catch (error) {
    if (!(error instanceof z.ZodError)) throw error;
    const [issue] = error.issues;
    throw new Error(`${command.type} cannot use its "${issue.path.join(".")}": ${issue.message}`);
  }
}

export interface SceneStore extends ReadonlyStore<Scene> {
  /** Applies all of the commands as one change or, if one throws, none. */
  run(...commands: readonly SceneCommand[]): void;
}

export function createSceneStore(initial: Scene): SceneStore {
  const { get, set, subscribe } = createStore(initial);
  return { get, subscribe, run: (...commands) => set(commands.reduce(applyCommand, get())) };
}
