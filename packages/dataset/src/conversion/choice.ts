import { FormatError } from "@lamella/formats/node";
import { findDataset } from "../foreign/open";
import type { Source, SourceLayer } from "../source";
import type { Conversion } from "./plan";

/** The layer of that name if the source has one, else its first of that category, else its first. */
export function chooseLayer({ layers }: Source, { source, sourceLayer, layer, category }: Conversion): SourceLayer {
  const usable = layers.filter(({ mags }) => mags.length > 0);
  const named = usable.find(({ name }) => name === (sourceLayer ?? layer));
  const chosen = sourceLayer ? named : (named ?? usable.find((other) => other.category === category) ?? usable[0]);
  if (chosen) return chosen;
  const names = usable.map(({ name }) => name).join(", ") || "none";
  throw new FormatError(
    `${source} has no layer ${sourceLayer ? `"${sourceLayer}"` : "with voxels"}. Its layers: ${names}`,
  );
}

/** One conversion for each layer of the source, unless one is chosen. Those that an earlier run finished are left out. */
export async function layerByLayer(conversion: Conversion, onNotice?: (notice: string) => void): Promise<Conversion[]> {
  if (conversion.sourceLayer ?? conversion.layer ?? conversion.category) return [conversion];
  const source = await findDataset(conversion.source, conversion);
  const names = source?.properties.dataLayers.flatMap(({ name, mags }) => (mags.length > 0 ? [name] : [])) ?? [];
  if (names.length < 2) return [conversion];
  const there = (await findDataset(conversion.destination))?.properties.dataLayers ?? [];
  const missing = names.filter((name) => !there.some((layer) => layer.name === name && layer.mags.length > 0));
  for (const name of missing.length > 0 ? names : []) {
    if (!missing.includes(name))
      onNotice?.(`The layer "${name}" is left out: ${conversion.destination} has it already`);
  }
  return (missing.length > 0 ? missing : names).map((sourceLayer) => ({ ...conversion, sourceLayer }));
}
