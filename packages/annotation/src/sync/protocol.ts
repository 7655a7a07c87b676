import type { Vec3 } from "@lamella/geometry";
import { z } from "zod";
import { actionSchema } from "../actions/registry";
import type { LayerHeader } from "../model/annotation";
import { listOf } from "../model/list-schema";
import { additionalCoordinatesSchema, idSchema, vec3Schema } from "../model/values";
import { layerIdSchema, segmentIdSchema } from "../model/volume-values";
import { ID_KINDS, type IdKind } from "../tools/merge";

export const MAX_ACTIONS_PER_TRANSACTION = 1_000_000;
export const MAX_MESSAGE_BYTES = 64 * 2 ** 20;
/** What a socket takes in one piece, also before the hello. Larger commits go in parts. */
export const MAX_SOCKET_MESSAGE_BYTES = 2 ** 20;
/** Later ones are sent again like the rest, and answered with `repeated` if they were committed. */
export const MAX_PENDING_IN_HELLO = 10_000;
export const MAX_IDS_PER_LEASE = 1_000_000;

/** Chosen by the client. The server gives one id one answer, however often it is sent. */
export const transactionIdSchema = z.string().regex(/^[!-~]{1,200}$/);

/** The step that an undo or redo reverses, and what its client took for granted in working out the actions. */
const reversedSchema = z.object({
  id: transactionIdSchema,
  /** The newest version that it had taken into account. */
  knownVersion: idSchema,
  /** The version that it becomes if only this client's own steps come before it. */
  expectedVersion: idSchema,
});
export type Reversed = z.infer<typeof reversedSchema>;

export const transactionSchema = z.discriminatedUnion("kind", [
  z.object({
    id: transactionIdSchema,
    kind: z.enum(["edit", "undo", "redo"]),
    actions: listOf(actionSchema, { max: MAX_ACTIONS_PER_TRANSACTION }),
    /** Never in the log: the server settles the actions, and drops this. */
    reverses: reversedSchema.optional(),
  }),
  z.object({
    id: transactionIdSchema,
    kind: z.literal("restore"),
    version: idSchema,
    /** Refuse if the newest version is another, so that undoing a restore drops nobody's later work. */
    onlyAfter: idSchema.optional(),
  }),
]);
export type Transaction = z.infer<typeof transactionSchema>;
export type Edit = Exclude<Transaction, { kind: "restore" }>;

export interface Author {
  readonly id: string;
  readonly name: string;
}

/** A version's line in the history. */
export interface VersionNote {
  readonly version: number;
  readonly author: Author;
  /** Epoch milliseconds, by the server's clock. */
  readonly time: number;
  readonly text: string;
  readonly position?: Vec3;
  /** The layers that it changed, under the names that they had. */
  readonly layers?: readonly LayerHeader[];
}

/** A committed transaction. */
export interface Entry {
  readonly note: VersionNote;
  readonly transaction: Transaction;
}

/** The ids from `first` up to, and not including, `end`. */
export const idRangeSchema = z.object({ kind: z.enum(ID_KINDS), first: idSchema, end: idSchema });
export type IdRange = z.infer<typeof idRangeSchema>;

const digits = z.string().regex(/^\d{1,21}$/);
/** The same for one layer's segments, in decimal digits. It may reach past what the layer's type holds. */
const segmentIdRangeSchema = z.object({ layerId: layerIdSchema, first: digits, end: digits });
export type SegmentIdRange = z.infer<typeof segmentIdRangeSchema>;

const leaseCount = z.int().min(1).max(MAX_IDS_PER_LEASE);

/** Where someone is. Positions are in the annotation's voxels. It is passed on, and never stored. */
export const presenceSchema = z.object({
  position: vec3Schema,
  /** In degrees. */
  rotation: vec3Schema,
  /** Finest voxels per screen pixel. */
  zoom: z.number().positive(),
  additionalCoordinates: additionalCoordinatesSchema,
  cursor: vec3Schema.nullable(),
  activeNode: idSchema.nullable(),
});
export type Presence = z.infer<typeof presenceSchema>;

export const clientMessageSchema = z.discriminatedUnion("type", [
  /** The first message. `version` is the client's, and `pending` what it has had no answer to. */
  z.object({
    type: z.literal("hello"),
    grant: z.string(),
    version: idSchema.nullable(),
    pending: listOf(transactionIdSchema, { max: MAX_PENDING_IN_HELLO }),
  }),
  /** Replaces the grant before it expires. Answered with `access`, so it also shows that the line is alive. */
  z.object({ type: z.literal("grant"), grant: z.string() }),
  /** The server checks the transaction on its own, so that a malformed one can be refused by id. */
  z.object({ type: z.literal("commit"), transaction: z.looseObject({ id: transactionIdSchema }) }),
  /** The texts of the parts, joined, are a commit's JSON. Each is answered with `partArrived`. */
  z.object({ type: z.literal("part"), text: z.string(), isLast: z.boolean() }),
  z.object({ type: z.literal("presence"), presence: presenceSchema }),
  z.object({ type: z.literal("lease"), kind: z.enum(ID_KINDS), count: leaseCount }),
  /** `above` is for a layer that the server does not have yet. */
  z.object({ type: z.literal("leaseSegments"), layerId: layerIdSchema, count: leaseCount, above: segmentIdSchema }),
  /** Hands back unused ids, which keeps ids short. */
  z.object({
    type: z.literal("release"),
    ranges: listOf(idRangeSchema, { max: 100 }),
    segments: listOf(segmentIdRangeSchema, { max: 10_000 }).optional(),
  }),
]);
export type ClientMessage = z.infer<typeof clientMessageSchema>;

/** Someone else who has the annotation open. `key` tells one person's tabs apart. */
export interface Peer {
  readonly key: number;
  readonly user: Author;
  /** Null until they have said where they are. */
  readonly presence: Presence | null;
}

export type Access = "read" | "write";

export type ServerMessage =
  /**
   * `committed` are the pending ids that `version` holds. `missed` leads from the client's version to `version`;
   * where it is null, the client loads that version whole.
   */
  | {
      type: "welcome";
      version: number;
      earliestVersion: number;
      access: Access;
      committed: string[];
      missed: Entry[] | null;
    }
  /** Every new version, in order. To its author this is the acknowledgement. */
  | { type: "entry"; entry: Entry }
  | { type: "refused"; id: string; reason: string }
  /** It was committed before, as when two tabs send one edit. The client has its entry, or is about to get it. */
  | { type: "repeated"; id: string }
  | { type: "partArrived" }
  /** Someone has come, or has moved. */
  | { type: "peer"; peer: Peer }
  | { type: "left"; key: number }
  | { type: "access"; access: Access }
  | { type: "lease"; kind: IdKind; first: number; end: number }
  | ({ type: "segmentLease" } & SegmentIdRange);

/** The first fault that a schema found, and where. */
export function describeIssue({ issues: [issue] }: z.ZodError): string {
  return issue.path.length > 0 ? `${issue.path.join(".")}: ${issue.message}` : issue.message;
}
