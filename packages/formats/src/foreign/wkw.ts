import { type Box, compareMags, type Mag, parseMag, scale, uniteBoxes } from "@lamella/geometry";
import { FormatError } from "../errors";
import { resolveStore } from "../stores";
import type { ByteStore } from "../stores/store";
import { wkw } from "../wkw";
import type { Finder } from "./found";

function magOfFolder(name: string): Mag | undefined {
  try {
    return parseMag(name);
  } catch {
    return undefined;
  }
}

/** WKW stores no bounds, so they are those of the files that are there. */
async function boxOfFiles(store: ByteStore, edge: number): Promise<Box> {
  const numbersIn = async (folder: string, pattern: RegExp): Promise<number[]> =>
    ((await store.list?.(folder)) ?? []).flatMap((name) => pattern.exec(name)?.slice(1).map(Number) ?? []);
  let box: Box = { topLeft: [0, 0, 0], size: [0, 0, 0] };
  for (const z of await numbersIn(".", /^z(\d+)$/)) {
    for (const y of await numbersIn(`z${z}`, /^y(\d+)$/)) {
      for (const x of await numbersIn(`z${z}/y${y}`, /^x(\d+)\.wkw$/)) {
        box = uniteBoxes(box, { topLeft: scale([x, y, z], edge), size: [edge, edge, edge] });
      }
    }
  }
  if (box.size[0] > 0) return box;
  const reason = store.list ? "it has no cubes" : "a web server does not list its cubes";
  throw new FormatError(`The size of ${store.location} is unknown: ${reason}. Open the dataset that it belongs to`);
}

/** A mag's folder, or a layer's folder of them. */
export const findWkw: Finder = async (store) => {
  const own = await wkw.open(store);
  const levels = own ? [{ path: ".", array: own, mag: magOfFolder(store.location.split(/[\\/]/).at(-1) ?? "") }] : [];
  for (const path of (!own && (await store.list?.("."))) || []) {
    const mag = magOfFolder(path);
    const array = mag && (await wkw.open(resolveStore(store, path)));
    if (array) levels.push({ path, array, mag });
  }
  if (levels.length === 0) return undefined;
  const sorted = levels
    .map(({ mag = parseMag(1), ...rest }) => ({ mag, ...rest }))
    .sort((a, b) => compareMags(a.mag, b.mag));
  const [{ path, array }] = sorted;
  const box = await boxOfFiles(resolveStore(store, path), array.shardShape[1]);
  return [
    {
      folder: "",
      dataFormat: wkw.name,
      array,
      axes: ["c", "x", "y", "z"],
      levels: sorted.map((level) => ({ path: level.path, scale: level.mag, box })),
      scalesAreMags: true,
    },
  ];
};
