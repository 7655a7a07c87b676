import {
  Dataset,
  type DownsampleOptions,
  downsampleLayers,
  type Layer,
  type ResampleOptions,
  type SchemeOptions,
  type UpsampleOptions,
  upsampleLayers,
} from "@lamella/dataset/node";
import { queueFromUrl } from "@lamella/flows";
import type { Mag } from "@lamella/geometry";
import { interruption } from "../flows/interruption";

interface ResampleFlags extends ResampleOptions, SchemeOptions {
  readonly layer?: string;
  readonly align: boolean;
  readonly queue?: string;
}

export interface DownsampleFlags extends ResampleFlags, DownsampleOptions {
  readonly interpolation?: DownsampleOptions["interpolationMode"];
  readonly overwrite?: boolean;
}

export interface UpsampleFlags extends ResampleFlags, UpsampleOptions {
  readonly fromMag?: Mag;
}

/** Prints each layer's mags afterwards. */
async function resample(
  path: string,
  { layer, align, queue }: ResampleFlags,
  run: (layers: readonly Layer[], options: ResampleOptions & SchemeOptions) => Promise<void>,
): Promise<void> {
  const dataset = await Dataset.open(path);
  const layers = layer === undefined ? dataset.layers : [dataset.getLayer(layer)];
  if (layers.length === 0) throw new Error(`${dataset.path} has no layers`);
  await run(layers, {
    alignWithOtherLayers: align,
    executor: queue ? queueFromUrl(queue) : undefined,
    signal: interruption("Interrupted. Run the same command again to resume."),
    showProgress: true,
  });
  for (const { name, mags } of layers) console.log(`${name}: ${mags.map((view) => view.name).join(", ")}`);
}

export const runDownsample = (path: string, flags: DownsampleFlags): Promise<void> =>
  resample(path, flags, (layers, options) =>
    downsampleLayers(layers, {
      ...flags,
      ...options,
      interpolationMode: flags.interpolation,
      allowOverwrite: flags.overwrite,
    }),
  );

export const runUpsample = (path: string, flags: UpsampleFlags): Promise<void> =>
  resample(path, flags, (layers, options) => upsampleLayers(layers, { ...flags, ...options }));
