import { parseMag, parseUnit } from "@lamella/geometry";
import * as z from "zod";
import { messageOf } from "../errors";

/** Reports what `parse` throws as a problem of the field. */
const parsedBy =
  <In, Out>(parse: (value: In) => Out) =>
  (value: In, context: z.RefinementCtx): Out => {
    try {
      return parse(value);
    } catch (error) {
      context.addIssue({ code: "custom", message: messageOf(error) });
      return z.NEVER;
    }
  };

const triple = <T extends z.ZodType>(item: T) => z.tuple([item, item, item]).readonly();
const count = z.int().nonnegative();
const mag = z.union([z.number(), z.string(), z.array(z.number())]).transform(parsedBy(parseMag));

const magProperties = z.looseObject({
  mag,
  path: z.string().optional(),
  axisOrder: z.record(z.string(), count).optional(),
  channelIndex: count.optional(),
});

const channelViewConfiguration = z.looseObject({
  /** Red, green and blue, from 0 to 255. */
  color: triple(z.number()).optional(),
  /** From 0 to 100. */
  alpha: z.number().optional(),
  intensityRange: z.tuple([z.number(), z.number()]).readonly().optional(),
  min: z.number().optional(),
  max: z.number().optional(),
  isDisabled: z.boolean().optional(),
  isInverted: z.boolean().optional(),
});

const layerViewConfiguration = channelViewConfiguration.extend({
  /** For a layer whose channels are shown one by one. */
  channels: z.array(channelViewConfiguration.extend({ name: z.string().optional() })).optional(),
});

const datasetViewConfiguration = z.looseObject({
  position: triple(z.number()).optional(),
  zoom: z.number().optional(),
});

const layerProperties = z.looseObject({
  name: z.string().regex(/^(?!\.\.?$)[^/\\]+$/, "A layer's name must be usable as a folder's name"),
  category: z.enum(["color", "segmentation"]),
  boundingBox: z.looseObject({ topLeft: triple(count), width: count, height: count, depth: count }),
  elementClass: z.string().regex(/^(u?int\d+|float\d*|double\d*)$/, "Expected a type such as uint8, uint24 or float"),
  numChannels: z.int().positive().optional(),
  dataFormat: z.string().refine((name) => name !== "tiff", 'The format "tiff" is not chunked: convert its images'),
  mags: z.array(magProperties).default([]),
  additionalAxes: z
    .array(z.looseObject({ name: z.string(), bounds: z.tuple([z.int(), z.int()]), index: count }))
    .optional(),
  /** Checked where it is used, so that a bad one does not keep the dataset shut. */
  coordinateTransformations: z.unknown().optional(),
  largestSegmentId: z
    .union([z.string().regex(/^-?\d+$/), z.int()])
    .transform(BigInt)
    .optional(),
  defaultViewConfiguration: layerViewConfiguration.optional(),
});

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, item]) => (item === null ? [] : [[key, withoutNulls(item)]])),
  );
}

/** Older files list the mags as `wkwResolutions` or `resolutions`, and those from 2020 have `num_channels`. */
function inTodaysSpelling(layer: unknown): unknown {
  if (!isRecord(layer)) return layer;
  const { wkwResolutions, resolutions, num_channels: numChannels, ...rest } = layer;
  const listed = [rest.mags, wkwResolutions, resolutions].filter(Array.isArray).find(({ length }) => length > 0);
  const mags = listed?.map((item) => {
    const { resolution, ...entry }: Record<string, unknown> = isRecord(item) ? item : { resolution: item };
    return { mag: resolution, ...entry };
  });
  const implied = { numChannels, dataFormat: wkwResolutions && "wkw" };
  return { ...implied, ...rest, mags: mags ?? rest.mags };
}

/** It was once a bare list in nanometres, at first of one number. */
const scaleAsRecord = (scale: unknown): unknown =>
  Array.isArray(scale) ? { factor: scale.length === 1 ? [scale[0], scale[0], scale[0]] : scale } : scale;

/** Fields that are not listed are kept, so that rewriting a file loses nothing. */
export const datasetProperties = z.preprocess(
  withoutNulls,
  z.looseObject({
    version: z.literal(1).default(1),
    id: z.looseObject({ name: z.string().default(""), team: z.string().default("") }).default({ name: "", team: "" }),
    description: z.string().optional(),
    /** The dataset came through the web, so it reaches only its own folder and public URLs. */
    confined: z.boolean().optional(),
    scale: z.preprocess(
      scaleAsRecord,
      z.looseObject({
        factor: triple(z.number().positive()),
        unit: z.string().default("nanometer").transform(parsedBy(parseUnit)),
      }),
    ),
    dataLayers: z
      .array(z.preprocess(inTodaysSpelling, layerProperties))
      .refine((layers) => new Set(layers.map(({ name }) => name)).size === layers.length, "Two layers share a name"),
    defaultViewConfiguration: datasetViewConfiguration.optional(),
  }),
);

export type DatasetProperties = z.infer<typeof datasetProperties>;
export type LayerProperties = z.infer<typeof layerProperties>;
export type MagProperties = z.infer<typeof magProperties>;
export type LayerCategory = LayerProperties["category"];
export type LayerViewConfiguration = z.infer<typeof layerViewConfiguration>;
export type DatasetViewConfiguration = z.infer<typeof datasetViewConfiguration>;
