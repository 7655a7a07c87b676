import {
  type Annotation,
  counted,
  type DatasetLayer,
  ID_KINDS,
  idsInUse,
  largestFallbackId,
  type MergeRules,
  mergeActions,
  mergeVolumeActions,
} from "@lamella/annotation";
import type { AnnotationSession } from "../session";

/** Such as "2 trees with 40 nodes and 1 volume layer". Undefined if there is nothing in it. */
export function contentOf({ skeleton, volumes, boxes }: Annotation): string | undefined {
  const { treeCount, nodeCount } = skeleton.statistics;
  const parts = [
    treeCount > 0 && `${counted(treeCount, "tree")} with ${counted(nodeCount, "node")}`,
    volumes.size > 0 && counted(volumes.size, "volume layer"),
    boxes.size > 0 && `${boxes.size} ${boxes.size === 1 ? "box" : "boxes"}`,
  ].filter((part) => part !== false);
  return parts.length > 0 ? new Intl.ListFormat("en-GB").format(parts) : undefined;
}

/** One for each layer whose segments cannot be given new ids. */
export const keptIdsNotices = ({ volumes }: Annotation, datasetLayers: readonly DatasetLayer[]): string[] =>
  volumes
    .list()
    .filter((layer) => largestFallbackId(layer, datasetLayers) === undefined)
    .map(
      ({ name, fallbackLayer }) =>
        `Segments in “${name}” keep their ids, since the largest id of “${fallbackLayer}” is not known.`,
    );

/** Adds all of `source` to the open annotation, as one step. Where that cannot be, says why and returns false. */
export function addAnnotation(
  session: AnnotationSession,
  source: Annotation,
  { groupName, ...rules }: MergeRules & { groupName?: string },
): Promise<boolean> {
  const { sync } = session;
  async function segmentIds(layerId: string, count: number): Promise<bigint[]> {
    await sync.reserveSegmentIds(layerId, count);
    return Array.from({ length: count }, () => sync.nextSegmentId(layerId));
  }
  return session.editVoxels(async () => {
    await sync.reserveIds(Object.fromEntries(ID_KINDS.map((kind) => [kind, [...idsInUse(source, kind)].length + 1])));
    const skeleton = mergeActions(
      sync.annotation,
      source,
      sync.nextId,
      source.skeleton.trees.size > 0 ? groupName : undefined,
    );
    return [
      ...skeleton,
      ...(await mergeVolumeActions(sync.annotation, source, { ...rules, nextId: sync.nextId, segmentIds })),
    ];
  });
}
