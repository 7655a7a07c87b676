import { existsSync, renameSync } from "node:fs";
import { FormatError, resolveStore } from "@lamella/formats/node";
import { type Mag, magName } from "@lamella/geometry";
import { checkLocal, removeFolder } from "../folders";
import type { StoredLayer } from "../stored-layer";
import type { RunOptions } from "../terms";
import { copyFlow } from "./copy-flow";
import { entryFor, storeFor } from "./create";
import { hasMovableMags } from "./foreign";
import { runJobs } from "./job";
import { bytesIn } from "./run";

/** Writes a compressed copy beside the mag, which takes its place once it is whole. */
export async function compressMag(layer: StoredLayer, mag: Mag, options: RunOptions): Promise<void> {
  layer.checkWritable(mag);
  checkLocal(layer.path, "compressing");
  const entry = entryFor(layer, mag, `.${magName(mag)}.compressing`);
  const draft = storeFor(layer, entry).location;
  const former = resolveStore(layer.folder, `./.${magName(mag)}.uncompressed`);
  // A run ended between the two moves below.
  const listed = layer.storeOf(mag).location;
  if (existsSync(former.location) && !existsSync(listed)) renameSync(former.location, listed);
  const [layout, { location }] = [await layer.array(mag).layout(), await layer.array(mag).store()];
  await removeFolder(former);
  if (layout.compress) return;
  if (!hasMovableMags(layer)) throw new FormatError(`${location} is precomputed: compress a copy with addCopyMag`);
  if (await layer.array(mag).hasOtherChannels()) {
    throw new FormatError(`${location} also holds channels of other layers: compress a copy with addCopyMag`);
  }
  const source = layer.addressOf(mag);
  await runJobs(
    [
      {
        layer,
        source,
        targets: [{ entry, layout: { ...layout, compress: true } }],
        bytes: bytesIn(layer, mag),
        tasks: ([{ shardShape }], revision) => copyFlow({ source, target: layer.address(entry), revision }, shardShape),
        async publish() {
          renameSync(location, former.location);
          renameSync(draft, location);
          // Whoever has the dataset open learns from its properties that the array has changed.
          await layer.file.update(() => undefined);
        },
      },
    ],
    options,
  );
  await removeFolder(former);
}
