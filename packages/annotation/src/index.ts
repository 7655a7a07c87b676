export { counted } from "./actions/definition";
export { MAX_PATCHES, type PaintAction, type Patch } from "./actions/paint";
export { applyActions, applyAndDescribe, Draft, describeUnapplied } from "./actions/reducer";
export { type Action, actionSchema, layerIdOf } from "./actions/registry";
export { joinParts, jsonBytes, parseJsonBytes, splitParts } from "./encoding/container";
export {
  decodeAnnotation,
  decodePieces,
  encodeAllPieces,
  encodeAnnotation,
  encodePiece,
  HEADER_PIECE,
  watchPieces,
} from "./encoding/pieces";
export { readAnnotationFiles } from "./files/annotation-files";
export { AnnotationFileError } from "./files/errors";
export type { DatasetReference, ImportedAnnotation } from "./files/nml-reader";
export type { DeclaredVolume } from "./files/nml-volumes";
export { type NmlContext, streamOfText, writeNml } from "./files/nml-writer";
export type { NamedFile } from "./files/unzip";
export { Annotation, type LayerHeader, randomUuid } from "./model/annotation";
export { colorForId, makeNode, makeTree } from "./model/defaults";
export { ActionError, refuse } from "./model/errors";
export { listOf } from "./model/list-schema";
export * from "./model/plain";
export { Skeleton, type SkeletonChange } from "./model/skeleton";
export { NONE } from "./model/slots";
export * from "./model/values";
export { headerOf, requireFittingId, type VolumeLayer } from "./model/volume-layers";
export * from "./model/volume-values";
export * from "./painting";
export * from "./statistics";
export * from "./sync/history";
export type { Connection, ConnectionEvents } from "./sync/link";
export { MemoryServer } from "./sync/memory-server";
export * from "./sync/protocol";
export { requireSendable } from "./sync/sendable";
export { type ConnectionState, SyncClient } from "./sync/sync-client";
export type { Outbox, SyncOptions } from "./sync/sync-options";
export { applyTracked, touchedForOthers } from "./sync/tracking";
export * from "./tools/compare";
export * from "./tools/merge";
export * from "./tools/merge-volumes";
export * from "./tools/tracing";
export * from "./tools/volumes";
export * from "./volume/addresses";
export type { VoxelSource } from "./volume/bucket-store";
export * from "./volume/compose";
export * from "./volume/label-codec";
export * from "./volume/needed-buckets";
export * from "./volume/runs";
export { spreadToFinest } from "./volume/spread";
