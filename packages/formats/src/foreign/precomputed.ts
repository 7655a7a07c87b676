import { product } from "@lamella/geometry";
import { FormatError } from "../errors";
import { precomputed } from "../precomputed";
import { boxOfScale } from "../precomputed/array";
import { encodingOf } from "../precomputed/encodings";
import { INFO_KEY, readPrecomputedInfo } from "../precomputed/info";
import { getBytes } from "../stores/store";
import { naming } from "../volumes/naming";
import { type Finder, MAX_LEVELS } from "./found";

export const findPrecomputed: Finder = async (store) => {
  // A folder of slices may hold notes under the same name.
  const bytes = await getBytes(store, INFO_KEY);
  const text = bytes && Buffer.from(bytes).toString("latin1").replaceAll("\0", "");
  const info = text !== undefined && /^$|"(scales|data_type|@type)"/.test(text) && (await readPrecomputedInfo(store));
  if (!info) return undefined;
  const scales = info.scales.toSorted((a, b) => product(a.resolution) - product(b.resolution)).slice(0, MAX_LEVELS);
  if (scales.length === 0) throw new FormatError(`${store.locate(INFO_KEY)} lists no scales`);
  await naming(store.locate(INFO_KEY), (async () => encodingOf(info.data_type, scales[0]))());
  return [
    {
      folder: "",
      dataFormat: precomputed.name,
      category: info.type === "image" ? "color" : "segmentation",
      array: { dtype: info.data_type, shape: [info.num_channels, ...scales[0].size] },
      axes: ["c", "x", "y", "z"],
      levels: scales.map((scale) => ({ path: scale.key, scale: scale.resolution, box: boxOfScale(scale) })),
      unit: "nanometer",
    },
  ];
};
