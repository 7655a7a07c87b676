import * as z from "zod";

/** A transformation that is stored in a file of its own has a `path` and no numbers. */
const transformations = z
  .array(
    z.object({
      type: z.string(),
      scale: z.array(z.number().nonnegative()).optional(),
      translation: z.array(z.number()).optional(),
    }),
  )
  .nullish();
export type Transformations = z.infer<typeof transformations>;

/** Version 0.3 gives only the name. */
const axis = z.preprocess(
  (value) => (typeof value === "string" ? { name: value } : value),
  z.object({ name: z.string(), type: z.string().nullish(), unit: z.string().nullish() }),
);

const multiscale = z.object({
  axes: z.array(axis).optional(),
  datasets: z.array(z.object({ path: z.string(), coordinateTransformations: transformations })).min(1),
  coordinateTransformations: transformations,
});
export type Multiscale = z.infer<typeof multiscale>;

/** How a channel is shown is only a wish, so a field that makes no sense counts as absent. */
const wish = <T extends z.ZodType>(schema: T) => schema.optional().catch(undefined);

const channel = z.object({
  label: wish(z.string()),
  color: wish(z.string().regex(/^#?[\da-f]{6}$/i)),
  active: wish(z.boolean()),
  inverted: wish(z.boolean()),
  window: wish(z.object({ start: z.number(), end: z.number(), min: wish(z.number()), max: wish(z.number()) })),
});
export type Channel = z.infer<typeof channel>;

/** Version 0.5 puts everything under `ome`, although some writers leave parts outside. */
export const omeAttributes = z.preprocess(
  (value) => ({ ...(value as object), ...(value as { ome?: object } | undefined)?.ome }),
  z.object({
    multiscales: z.array(multiscale).optional(),
    omero: wish(z.object({ channels: z.array(channel) })),
    labels: wish(z.array(z.string())),
    "image-label": z.unknown().optional(),
    "bioformats2raw.layout": z.unknown().optional(),
    plate: z.unknown().optional(),
    /** xarray's names for the dimensions of a Zarr 2 array. */
    _ARRAY_DIMENSIONS: wish(z.array(z.string())),
  }),
);
export type OmeAttributes = z.infer<typeof omeAttributes>;
