import {
  type Annotation,
  type DeclaredVolume,
  decodeAnnotation,
  encodeAnnotation,
  type ImportedAnnotation,
  joinParts,
  jsonBytes,
  type NmlContext,
  parseJsonBytes,
  splitParts,
} from "@lamella/annotation";
import type { DatasetInfo } from "./dataset-info";
import { askTracingStore, type TracingStoreAccess } from "./tracing-store";

// The voxels of annotation ZIPs are packed and unpacked by the tracing-store, which has the codecs.

export const unpackPath = (annotationId: string): string => `/tracings/annotation/${annotationId}/unpack`;
export const zipPath = (annotationId: string): string => `/tracings/annotation/${annotationId}/zip`;

/** A dataset and its folder, from which fallback layers are read. */
export interface PlacedDataset {
  readonly dataset: DatasetInfo;
  readonly directory: string;
}

interface UnpackRequest {
  /** Only from a service, for an annotation that has no record yet. */
  readonly placed?: PlacedDataset;
  /** Each archive's bytes follow as a part of their own, in this order. */
  readonly volumes: (Omit<DeclaredVolume, "archive"> & { readonly archive?: string })[][];
}

/** What was imported, with the volume layers that it declares. Nothing is stored. Needs the right to edit `id`. */
export async function withDeclaredVolumes(
  access: TracingStoreAccess,
  id: string,
  { annotation, volumes, notices }: ImportedAnnotation,
  placed?: PlacedDataset,
): Promise<{ annotation: Annotation; notices: string[] }> {
  if (volumes.flat().length === 0) return { annotation, notices };
  const named = volumes.map((list) => list.map((volume) => ({ ...volume, archive: volume.archive?.name })));
  const archives = volumes.flat().flatMap(({ archive }) => (archive ? [archive.bytes] : []));
  const request: UnpackRequest = { placed, volumes: named };
  const response = await askTracingStore(access, unpackPath(id), {
    method: "POST",
    headers: { "content-type": "application/octet-stream" },
    body: joinParts([jsonBytes(request), encodeAnnotation(annotation), ...archives]),
  });
  const [more, whole] = splitParts(new Uint8Array(await response.arrayBuffer()));
  return { annotation: decodeAnnotation(whole), notices: [...notices, ...parseJsonBytes<string[]>(more)] };
}

/** The other end of `withDeclaredVolumes`. */
export function readUnpackRequest(
  body: Uint8Array,
): Pick<ImportedAnnotation, "annotation" | "volumes"> & Pick<UnpackRequest, "placed"> {
  const [json, encoded, ...archives] = splitParts(body);
  const { placed, volumes } = parseJsonBytes<UnpackRequest>(json);
  const attach = ({ archive: name, ...volume }: UnpackRequest["volumes"][number][number]): DeclaredVolume =>
    name === undefined ? volume : { ...volume, archive: { name, bytes: archives.shift() ?? new Uint8Array() } };
  return { placed, annotation: decodeAnnotation(encoded), volumes: volumes.map((list) => list.map(attach)) };
}

export interface ZipRequest {
  readonly version: number;
  readonly format: "wkw" | "zarr3";
  /** The NML's name. */
  readonly stem: string;
  readonly context: NmlContext;
}

/** Needs a service grant. */
export const requestAnnotationZip = (access: TracingStoreAccess, id: string, request: ZipRequest): Promise<Response> =>
  askTracingStore(access, zipPath(id), {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(request),
  });
