import { Annotation, type LayerHeader } from "../model/annotation";
import type { Skeleton } from "../model/skeleton";
import type { AdditionalCoordinates, Group, NamedBox, Properties, Tree } from "../model/values";
import { headerOf } from "../model/volume-layers";
import type { Segment, VolumeHeader } from "../model/volume-values";
import { decodeLabels, encodeLabels } from "../volume/label-codec";
import { joinParts, jsonBytes, parseJsonBytes, splitParts } from "./container";

// An annotation is encoded in pieces, so that a snapshot rewrites only those that changed. A piece is a JSON record
// and two tables of little-endian float64: nodes and edges. Nodes and trees fall into pieces by id, and
// segments by their id's last two digits. Voxels are stored apart: only a new annotation brings them in a piece.

const FORMAT = 1;
const NODES_PER_PIECE = 1024;
const TREES_PER_PIECE = 256;
/** id, tree, x, y, z, radius, three angles, viewport, mag, bit depth, interpolation, time. */
const NODE_WIDTH = 14;

export const HEADER_PIECE = "header";

interface PieceRecord {
  header?: {
    properties: Properties;
    skeletonLayer: LayerHeader;
    treeGroups: Group[];
    boxes: NamedBox[];
    volumeLayers?: { header: VolumeHeader; groups: Group[] }[];
  };
  segments?: { layerId: string; list: Segment[] };
  /** The keys of all painted buckets, whose labels follow the two tables. */
  buckets?: string[];
  trees?: Tree[];
  comments?: [number, string][];
  branchPoints?: [number, number][];
  additionalCoordinates?: [number, AdditionalCoordinates][];
}

const nodePiece = (id: number): string => `nodes/${Math.floor(id / NODES_PER_PIECE)}`;
const treePiece = (id: number): string => `trees/${Math.floor(id / TREES_PER_PIECE)}`;
const segmentPiece = (layerId: string, id: string): string => `segments/${layerId}/${id.slice(-2)}`;

const pack = (record: PieceRecord, nodes: number[] = [], edges: number[] = [], rest: Uint8Array[] = []): Uint8Array =>
  joinParts([
    jsonBytes({ format: FORMAT, ...record }),
    new Uint8Array(Float64Array.from(nodes).buffer),
    new Uint8Array(Float64Array.from(edges).buffer),
    ...rest,
  ]);

function unpack(piece: Uint8Array): {
  record: PieceRecord;
  nodes: Float64Array;
  edges: Float64Array;
  rest: Uint8Array[];
} {
  const [json, nodes, edges, ...rest] = splitParts(piece);
  const record = parseJsonBytes<PieceRecord & { format: number }>(json);
  if (record.format > FORMAT) throw new Error("This annotation was written by a newer Lamella: upgrade to open it");
  // Copied, because a Float64Array must be aligned.
  const numbers = (bytes: Uint8Array): Float64Array => new Float64Array(new Uint8Array(bytes).buffer);
  return { record, nodes: numbers(nodes), edges: numbers(edges), rest };
}

function packNodes(skeleton: Skeleton, ids: readonly number[]): Uint8Array {
  const record: Required<Pick<PieceRecord, "comments" | "branchPoints" | "additionalCoordinates">> = {
    comments: [],
    branchPoints: [],
    additionalCoordinates: [],
  };
  const rows: number[] = [];
  for (const id of ids) {
    const node = skeleton.node(id);
    rows.push(id, skeleton.treeIdOf(id), ...node.position, node.radius, ...node.rotation);
    rows.push(node.viewport, node.mag, node.bitDepth, Number(node.interpolation), node.time);
    const [comment, branchTime] = [skeleton.comments.get(id), skeleton.branchPoints.get(id)];
    if (comment !== undefined) record.comments.push([id, comment]);
    if (branchTime !== undefined) record.branchPoints.push([id, branchTime]);
    if (node.additionalCoordinates.length > 0) record.additionalCoordinates.push([id, node.additionalCoordinates]);
  }
  return pack(record, rows, [...skeleton.edgesFrom(ids)].flat());
}

function unpackNodes(skeleton: Skeleton, record: PieceRecord, rows: Float64Array): void {
  const additional = new Map(record.additionalCoordinates);
  for (let at = 0; at < rows.length; at += NODE_WIDTH) {
    skeleton.addNode(
      {
        id: rows[at],
        position: [rows[at + 2], rows[at + 3], rows[at + 4]],
        radius: rows[at + 5],
        rotation: [rows[at + 6], rows[at + 7], rows[at + 8]],
        viewport: rows[at + 9],
        mag: rows[at + 10],
        bitDepth: rows[at + 11],
        interpolation: rows[at + 12] === 1,
        time: rows[at + 13],
        additionalCoordinates: additional.get(rows[at]) ?? [],
      },
      rows[at + 1],
    );
  }
  for (const [id, text] of record.comments ?? []) skeleton.setComment(id, text);
  for (const [id, time] of record.branchPoints ?? []) skeleton.setBranchPoint(id, time);
}

function packPiece(annotation: Annotation, name: string, ids: readonly number[]): Uint8Array {
  const { skeleton, properties, skeletonLayer } = annotation;
  if (name.startsWith("nodes/")) return packNodes(skeleton, ids);
  if (name.startsWith("trees/")) return pack({ trees: ids.map((id) => skeleton.tree(id)) });
  const boxes = [...annotation.boxes.values()];
  const volumeLayers = annotation.volumes
    .list()
    .map((layer) => ({ header: headerOf(layer), groups: layer.groups.list() }));
  return pack({ header: { properties, skeletonLayer, treeGroups: skeleton.groups.list(), boxes, volumeLayers } });
}

/** One piece by name, or undefined if nothing falls into it. */
export function encodePiece(annotation: Annotation, name: string): Uint8Array | undefined {
  if (name === HEADER_PIECE) return packPiece(annotation, name, []);
  const [kind, index, digits] = name.split("/");
  if (kind === "segments") {
    const list = [...(annotation.volumes.get(index)?.segments.values() ?? [])].filter(
      ({ id }) => id.slice(-2) === digits,
    );
    return list.length > 0 ? pack({ segments: { layerId: index, list } }) : undefined;
  }
  const { skeleton } = annotation;
  const length = kind === "nodes" ? NODES_PER_PIECE : TREES_PER_PIECE;
  const ids = Array.from({ length }, (_, offset) => Number(index) * length + offset).filter((id) =>
    kind === "nodes" ? skeleton.hasNode(id) : skeleton.trees.has(id),
  );
  return ids.length > 0 ? packPiece(annotation, name, ids) : undefined;
}

export function encodeAllPieces(annotation: Annotation): Map<string, Uint8Array> {
  const idsByPiece = new Map<string, number[]>([[HEADER_PIECE, []]]);
  const file = (name: string, id: number): void => {
    if (!idsByPiece.get(name)?.push(id)) idsByPiece.set(name, [id]);
  };
  for (const id of annotation.skeleton.trees.keys()) file(treePiece(id), id);
  for (const id of annotation.skeleton.nodes.allIds()) file(nodePiece(id), id);
  const pieces = new Map(Array.from(idsByPiece, ([name, ids]) => [name, packPiece(annotation, name, ids)]));
  for (const { id: layerId, segments } of annotation.volumes.list()) {
    const lists = new Map<string, Segment[]>();
    for (const segment of segments.values()) {
      const name = segmentPiece(layerId, segment.id);
      if (!lists.get(name)?.push(segment)) lists.set(name, [segment]);
    }
    for (const [name, list] of lists) pieces.set(name, pack({ segments: { layerId, list } }));
  }
  return pieces;
}

/** Calls back with the name of each piece that changes. The header, which is small, is never reported. */
export function watchPieces(annotation: Annotation, changed: (name: string) => void): void {
  annotation.volumes.subscribe((layerId, id) => changed(segmentPiece(layerId, id)));
  annotation.skeleton.subscribe((change) => {
    if (change.kind === "tree") changed(treePiece(change.id));
    else changed(nodePiece(change.kind === "node" ? change.id : change.sourceId));
  });
}

/** The pieces may come in any order. */
export function decodePieces(pieces: readonly Uint8Array[]): Annotation {
  const unpacked = pieces.map(unpack);
  const header = unpacked.find(({ record }) => record.header)?.record.header;
  if (!header) throw new Error("The encoded annotation has no header");
  const annotation = new Annotation(header.properties);
  const { skeleton, volumes, buckets } = annotation;
  annotation.skeletonLayer = header.skeletonLayer;
  for (const box of header.boxes) annotation.boxes.set(box.id, box);
  for (const group of header.treeGroups) skeleton.groups.set(group);
  for (const { record } of unpacked) for (const tree of record.trees ?? []) skeleton.addTree(tree);
  for (const { record, nodes } of unpacked) unpackNodes(skeleton, record, nodes);
  for (const { edges } of unpacked) {
    for (let at = 0; at < edges.length; at += 2) skeleton.addEdge([edges[at], edges[at + 1]]);
  }
  for (const { header: layer, groups } of header.volumeLayers ?? []) {
    volumes.set(layer);
    for (const group of groups) volumes.layer(layer.id).groups.set(group);
  }
  for (const {
    record: { segments },
  } of unpacked)
    if (segments) for (const segment of segments.list) volumes.setSegment(segments.layerId, segment);
  const voxels = unpacked.find(({ record }) => record.buckets);
  if (voxels?.record.buckets) buckets.receive(voxels.record.buckets, voxels.rest.map(decodeLabels));
  else buckets.supplyBy();
  return annotation;
}

function packVoxels({ buckets }: Annotation): Uint8Array {
  const painted = buckets.painted();
  return pack(
    { buckets: painted.map(([key]) => key) },
    [],
    [],
    painted.map(([, labels]) => encodeLabels(labels)),
  );
}

/** A whole annotation as bytes, as the services and the browser pass it around. Stored voxels stay behind. */
export const encodeAnnotation = (annotation: Annotation): Uint8Array<ArrayBuffer> =>
  joinParts([...encodeAllPieces(annotation).values(), ...(annotation.buckets.isWhole ? [packVoxels(annotation)] : [])]);

export const decodeAnnotation = (bytes: Uint8Array): Annotation => decodePieces(splitParts(bytes));
