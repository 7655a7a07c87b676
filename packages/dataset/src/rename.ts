import { existsSync, renameSync } from "node:fs";
import { type DatasetProperties, FormatError } from "@lamella/formats/node";
import { checkLocal, isLink, pathWithin, realLocation } from "./folders";
import { storesOf } from "./mag-array";
import { refuseTakenName } from "./properties-file";
import type { StoredLayer } from "./stored-layer";

export function checkLayerName(name: string): void {
  if (!/^[\w$@-][\w$@.-]*$/.test(name) || name.endsWith(".json")) {
    throw new FormatError(`"${name}" cannot name a layer: use letters, digits and _ $ @ - . with no dot first`);
  }
}

const isRecord = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

/** Mags and attachments name their files in a field `path`. */
function mapPaths(value: unknown, change: (path: string) => string): void {
  if (!isRecord(value)) return;
  if (typeof value.path === "string") value.path = change(value.path);
  for (const inner of Object.values(value)) mapPaths(inner, change);
}

function renameInView({ defaultViewConfiguration: view }: DatasetProperties, from: string, to: string): void {
  if (!view) return;
  const renamed = (name: unknown): unknown => (name === from ? to : name);
  if (Array.isArray(view.colorLayerOrder)) view.colorLayerOrder = view.colorLayerOrder.map(renamed);
  view.nativelyRenderedLayerName = renamed(view.nativelyRenderedLayerName);
  if (isRecord(view.layers)) {
    view.layers = Object.fromEntries(Object.entries(view.layers).map(([name, wishes]) => [renamed(name), wishes]));
  }
}

/** Moves the folder, and rewrites every path of the dataset that leads into it. */
export function renameLayer(layer: StoredLayer, name: string): void {
  const { file, name: former, path: from } = layer;
  if (name === former) return;
  checkLayerName(name);
  checkLocal(from, "renaming a layer");
  const to = file.store.locate(name);
  const edit = (properties: DatasetProperties): void => {
    const others = properties.dataLayers.filter((other) => other.name !== former);
    refuseTakenName(file.store.location, others, name);
    for (const other of others) {
      for (const entry of other.mags) {
        // A link would lead nowhere, so the entry names its target instead.
        const { location } = storesOf(file.store, other.name, entry)[0];
        const inside = isLink(location) && !isLink(from) && pathWithin(realLocation(from), realLocation(location));
        if (inside) entry.path = `./${former}/${inside}`;
      }
    }
    const { elementClass, numChannels } = layer.properties;
    Object.assign(file.layer(former, properties), { name, elementClass, numChannels });
    mapPaths(properties.dataLayers, (path) => {
      const inside = path.includes("://") ? undefined : pathWithin(from, `${file.store.locate(path)}/`);
      return inside === undefined ? path : `./${name}/${inside}`;
    });
    renameInView(properties, former, name);
  };
  file.updateSync(edit, () => {
    // Where case is ignored, the new spelling seems to exist.
    if (existsSync(to) && name.toLowerCase() !== former.toLowerCase()) throw new FormatError(`${to} is in the way`);
    if (existsSync(from)) renameSync(from, to);
  });
  layer.name = name;
}
