// Mags that come from another layer: copied, linked or referred to.
import { cp, mkdir, symlink, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import {
  FormatError,
  type MagProperties,
  openStore,
  resolveStore,
  storedBox,
  voxelTypeOf,
} from "@lamella/formats/node";
import { boxInMag, intersectBoxes, type Mag } from "@lamella/geometry";
import { axisNamesOf, axisOrderOf } from "../axes";
import { checkLocal, isLocal, pathWithin, realLocation, removeFolder } from "../folders";
import { type MagAddress, storesOf } from "../mag-array";
import { PropertiesFile } from "../properties-file";
import { StoredLayer } from "../stored-layer";
import type { CopyMagOptions, ExtendOptions, SymlinkOptions } from "../terms";
import { copyFlow } from "./copy-flow";
import { checkAddable, entryFor, INCOMPLETE, makeRoom, storeFor } from "./create";
import { runJobs } from "./job";
import { differenceFrom, layoutForTasks, layoutFrom } from "./layout";
import { bytesIn } from "./run";

export interface ForeignMag {
  readonly layer: StoredLayer;
  readonly mag: Mag;
}

/** The mag whose folder, `dataset/layer/mag`, is `path`. */
export async function foreignMagAt(path: string): Promise<ForeignMag> {
  const folder = openStore(path);
  const file = await PropertiesFile.read(resolveStore(folder, "../..").location, { readOnly: true });
  const isThere = ({ location }: { location: string }): boolean => pathWithin(location, `${folder.location}/`) === "";
  for (const { name, mags } of file.current.dataLayers) {
    const entry = mags.find((candidate) => storesOf(file.store, name, candidate).some(isThere));
    if (entry) return { layer: new StoredLayer(file, name), mag: entry.mag };
  }
  throw new FormatError(`${path} is no mag of the dataset ${file.store.location}`);
}

/** A precomputed scale is described by a file outside its folder, so the folder cannot go anywhere alone. */
export const hasMovableMags = (layer: StoredLayer): boolean =>
  layer.properties.dataFormat !== "neuroglancerPrecomputed";

type Trait = readonly [name: string, describe: (layer: StoredLayer) => string];

const VOXEL_TRAITS: readonly Trait[] = [
  ["type", ({ properties }) => `${voxelTypeOf(properties).channels} × ${voxelTypeOf(properties).dtype}`],
  [
    "additional axes",
    ({ properties }) => properties.additionalAxes?.map(({ name, bounds }) => `${name} ${bounds}`).join("; ") || "none",
  ],
];
const FILE_TRAITS: readonly Trait[] = [
  ...VOXEL_TRAITS,
  ["format", ({ properties }) => properties.dataFormat],
  ["dimensions", ({ properties }) => axisNamesOf(properties).join()],
];

function mismatchOf(layer: StoredLayer, foreign: ForeignMag, traits: readonly Trait[]): string | undefined {
  // A first mag decides the order of the dimensions.
  const isFree = layer.mags.length === 0 && !layer.properties.additionalAxes?.length;
  for (const [name, describe] of traits) {
    const [ours, theirs] = [describe(layer), describe(foreign.layer)];
    if (ours === theirs || (name === "dimensions" && isFree)) continue;
    return `${foreign.layer.path} does not fit ${layer.path}: it has the ${name} ${theirs}, not ${ours}`;
  }
  return undefined;
}

async function checkFit(layer: StoredLayer, foreign: ForeignMag, traits: readonly Trait[]): Promise<void> {
  await checkAddable(layer, foreign.mag);
  const mismatch = mismatchOf(layer, foreign, traits);
  if (mismatch) throw new FormatError(mismatch);
}

async function extend(layer: StoredLayer, foreign: ForeignMag, options: ExtendOptions): Promise<void> {
  if (options.extendLayerBoundingBox ?? true) await layer.resize(foreign.layer.box, true);
}

/** The foreign mag's entry, with the files at `path`. */
function entryAt({ layer, mag }: ForeignMag, path: string | undefined): MagProperties {
  const entry = layer.file.magEntry(layer.name, mag);
  return { ...entry, path, axisOrder: axisOrderOf(layer.properties, entry) };
}

const locationOf = async ({ layer, mag }: ForeignMag): Promise<string> => (await layer.array(mag).store()).location;

export async function addReference(layer: StoredLayer, foreign: ForeignMag, options: ExtendOptions): Promise<void> {
  await checkFit(layer, foreign, FILE_TRAITS);
  const location = await locationOf(foreign);
  const inside = pathWithin(layer.file.store.location, location);
  await extend(layer, foreign, options);
  await layer.list([entryAt(foreign, inside ? `./${inside}` : location)]);
}

/** Checks all that placing a foreign folder needs. Returns where it is, and where it goes. */
async function clearPlace(layer: StoredLayer, foreign: ForeignMag, action: string): Promise<[string, string]> {
  await checkFit(layer, foreign, FILE_TRAITS);
  if (!hasMovableMags(layer)) throw new FormatError(`Precomputed mags do not allow ${action}: use addCopyMag`);
  const [from, store] = [realLocation(await locationOf(foreign)), storeFor(layer, entryFor(layer, foreign.mag))];
  for (const location of [from, store.location]) checkLocal(location, action);
  if (realLocation(store.location) === from) throw new FormatError(`${from} is in place: use addMagForExistingFiles`);
  await makeRoom(store);
  await removeFolder(store);
  await mkdir(layer.path, { recursive: true });
  return [from, store.location];
}

export async function addLink(layer: StoredLayer, foreign: ForeignMag, options: SymlinkOptions): Promise<void> {
  const [from, to] = await clearPlace(layer, foreign, "a link");
  await extend(layer, foreign, options);
  await symlink(options.makeRelative ? relative(realLocation(dirname(to)), from) : from, to, "dir");
  await layer.list([entryAt(foreign, entryFor(layer, foreign.mag).path)]);
}

/** Copies a folder to the place of a new mag and lists it. Until then it is marked, so a second try starts afresh. */
export async function copyAndList(layer: StoredLayer, from: string, entry: MagProperties): Promise<void> {
  const store = storeFor(layer, entry);
  await mkdir(store.location, { recursive: true });
  await writeFile(join(store.location, INCOMPLETE), "copy");
  await cp(realLocation(from), store.location, { recursive: true, dereference: true });
  await layer.listOwn(entry);
  await store.update(INCOMPLETE, () => []);
}

export async function addFileCopy(layer: StoredLayer, foreign: ForeignMag, options: ExtendOptions): Promise<void> {
  const [from] = await clearPlace(layer, foreign, "copying files");
  await extend(layer, foreign, options);
  await copyAndList(layer, from, entryAt(foreign, entryFor(layer, foreign.mag).path));
}

/** Copies the files if they are what is asked for, and otherwise the voxels. */
export async function addCopy(layer: StoredLayer, foreign: ForeignMag, options: CopyMagOptions): Promise<void> {
  const { mag } = foreign;
  await checkFit(layer, foreign, VOXEL_TRAITS);
  const theirs = await foreign.layer.array(mag).layout();
  const areLocal = isLocal(layer.path) && isLocal(await locationOf(foreign));
  const fitAsFiles = !mismatchOf(layer, foreign, FILE_TRAITS) && !differenceFrom(options, theirs);
  if (areLocal && fitAsFiles && hasMovableMags(layer)) return addFileCopy(layer, foreign, options);

  const layout = layoutFrom(options, layoutForTasks(boxInMag(foreign.layer.box, mag), layer.properties.dataFormat));
  await extend(layer, foreign, options);
  const source = addressWithin(foreign, layer);
  const entry = entryFor(layer, mag);
  await runJobs(
    [
      {
        layer,
        source,
        targets: [{ entry, layout }],
        bytes: bytesIn(foreign.layer, mag),
        tasks: ([{ shardShape }], revision) => copyFlow({ source, target: layer.address(entry), revision }, shardShape),
      },
    ],
    options,
  );
}

/** The foreign mag, cut to the box of `layer`. */
function addressWithin({ layer: theirs, mag }: ForeignMag, layer: StoredLayer): MagAddress {
  const address = theirs.addressOf(mag);
  return { ...address, layer: { ...address.layer, boundingBox: storedBox(intersectBoxes(theirs.box, layer.box)) } };
}
