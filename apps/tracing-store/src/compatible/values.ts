import { isDeepStrictEqual } from "node:util";
import { type Color, type Group, type Metadata, makeNode, type NamedBox, type SkeletonNode } from "@lamella/annotation";
import type { NestedGroup, ValueOf } from "./schemas";

// WEBKNOSSOS's shapes of values, to and from Lamella's.

type Entries = NonNullable<ValueOf<"createTree">["metadata"]>;
type Boxes = ValueOf<"updateUserBoundingBoxesInSkeletonTracing">["boundingBoxes"];

export const readColor = ([red, green, blue]: readonly number[]): Color => [red, green, blue];

export const readMetadata = (entries: Entries): Metadata => [
  ...new Map(
    entries.map(({ key, stringValue, numberValue, boolValue, stringListValue }) => [
      key,
      { key, value: stringValue ?? numberValue ?? boolValue ?? stringListValue ?? "" },
    ]),
  ).values(),
];

export const writeMetadata = (metadata: Metadata): Entries =>
  metadata.map(({ key, value }) => {
    if (typeof value === "string") return { key, stringValue: value };
    if (typeof value === "number") return { key, numberValue: value };
    return typeof value === "boolean" ? { key, boolValue: value } : { key, stringListValue: value };
  });

export function readNode(value: ValueOf<"createNode">): SkeletonNode {
  // Adding 0 turns -0 into 0, as the log's JSON does.
  const [x, y, z] = value.position.map((coordinate) => Math.trunc(coordinate) + 0);
  return makeNode(value.id, [x, y, z], {
    radius: value.radius ?? 1,
    rotation: value.rotation ?? [0, 0, 0],
    viewport: value.viewport ?? 1,
    mag: value.resolution ?? value.mag ?? 1,
    bitDepth: value.bitDepth ?? 0,
    interpolation: value.interpolation ?? false,
    time: value.timestamp,
    additionalCoordinates: value.additionalCoordinates ?? [],
  });
}

export const writeNode = ({
  mag,
  time,
  ...same
}: SkeletonNode): Omit<ValueOf<"createNode">, "actionTracingId" | "treeId"> => ({
  ...same,
  resolution: mag,
  timestamp: time,
});

/** Every group before those inside it. */
export const readGroups = (groups: readonly NestedGroup[], parentId: number | null = null): Group[] =>
  groups.flatMap(({ groupId, name, isExpanded, children }) => [
    { id: groupId, name, parentId, expanded: isExpanded ?? true },
    ...readGroups(children, groupId),
  ]);

export function writeGroups(groups: readonly Group[]): NestedGroup[] {
  const top: NestedGroup[] = [];
  const childrenOf = new Map<number | null, NestedGroup[]>([[null, top]]);
  for (const { id, name, parentId, expanded } of groups) {
    const children: NestedGroup[] = [];
    childrenOf.set(id, children).get(parentId)?.push({ groupId: id, name, isExpanded: expanded, children });
  }
  return top;
}

export const readBoxes = (boxes: Boxes): NamedBox[] =>
  boxes.map(({ id, name, isVisible, color, boundingBox: { topLeft, width, height, depth } }) => ({
    id,
    name: name ?? `user bounding box ${id}`,
    visible: isVisible ?? true,
    color: readColor(color ?? [1, 0, 0]),
    topLeft,
    size: [width, height, depth],
  }));

export const writeBoxes = (boxes: readonly NamedBox[]): Boxes =>
  boxes.map(({ id, name, visible, color, topLeft, size: [width, height, depth] }) => ({
    id,
    name,
    isVisible: visible,
    color: [...color],
    boundingBox: { topLeft: [...topLeft], width, height, depth },
  }));

/** The fields of `wanted` that differ from `current`, so that the history tells what really changed. */
export const differences = <T extends object>(current: T, wanted: Partial<T>): Partial<T> =>
  Object.fromEntries(
    Object.entries(wanted).filter(([field, value]) => !isDeepStrictEqual(current[field as keyof T], value)),
  ) as Partial<T>;

/** A number, as WEBKNOSSOS writes ids, wherever that is exact. */
export const writeId = (id: string): number | string => (Number.isSafeInteger(Number(id)) ? Number(id) : id);
