import { z } from "zod";
import { recordId } from "./ids";

/** The header in which a request to a store carries its grant. */
export const GRANT_HEADER = "x-lamella-grant";

/** A withdrawn right ends when its last grant does. Holders renew after a third of this time. */
export const GRANT_LIFETIME_MS = 60_000;

/** What the web app has allowed. The stores trust its signature and ask no database. */
export const grantSchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("dataset"),
    datasetId: recordId,
    /** The dataset's folder inside `datasets/`. */
    directory: z.string(),
  }),
  z.object({
    kind: z.literal("annotation"),
    annotationId: recordId,
    user: z.object({ id: recordId, name: z.string() }),
    access: z.enum(["read", "write"]),
  }),
  /** To start uploads, and to continue or delete one's own. */
  z.object({ kind: z.literal("upload"), userId: recordId }),
  /** To download one job's file, with this Content-Disposition. */
  z.object({ kind: z.literal("export"), jobId: recordId, disposition: z.string() }),
  /** Held only by Lamella's own services, for their calls to each other. */
  z.object({ kind: z.literal("service") }),
]);

export type Grant = z.infer<typeof grantSchema>;
export type GrantOf<Kind extends Grant["kind"]> = Extract<Grant, { kind: Kind }>;
