import { magName } from "@lamella/geometry";
import type { Metadata } from "../model/values";
import type { VolumeLayer } from "../model/volume-layers";
import type { Segment } from "../model/volume-values";
import type { SegmentStatistics } from "./segment-statistics";

export interface MeasuredSegment extends SegmentStatistics {
  readonly segment: Segment;
}

type Cell = string | number | bigint | null | undefined;

const COLUMNS = [
  ...["segmentId", "segmentName", "groupId", "groupName", "mag", "volumeInVoxel", "volumeInNm3", "surfaceAreaInNm2"],
  ...["TopLeftPosition", "Size"].flatMap((part) => ["X", "Y", "Z"].map((axis) => `boundingBox${part}${axis}`)),
];

export const metadataText = (value: Metadata[number]["value"]): string =>
  Array.isArray(value) ? value.join(", ") : String(value);

/** Text is always quoted. An apostrophe stands before what a spreadsheet would run as a formula. */
function cellText(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  return `"${/^\s*[=+\-@]|^[\t\r\n]/.test(cell.normalize("NFKC")) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
}

/** One line for each segment, whose statistics are in nanometres, with a further column for each metadata key. */
export function statisticsCsv({ groups, mags }: VolumeLayer, measured: readonly MeasuredSegment[]): string {
  const keys = [...new Set(measured.flatMap(({ segment }) => segment.metadata.map(({ key }) => key)))].sort();
  const lines = measured.map(({ segment, voxelCount, volume, surfaceArea, box }): Cell[] => {
    const metadata = new Map(segment.metadata.map(({ key, value }) => [key, value]));
    return [
      BigInt(segment.id),
      segment.name,
      segment.groupId,
      segment.groupId === null ? null : groups.get(segment.groupId)?.name,
      magName(mags[0]),
      voxelCount,
      Number(volume.toPrecision(14)),
      Number(surfaceArea.toPrecision(6)),
      ...[...box.topLeft, ...box.size].map((number) => (voxelCount > 0 ? number : null)),
      ...keys
        .map((key) => metadata.get(key))
        .map((value) => (value === undefined || typeof value === "number" ? value : metadataText(value))),
    ];
  });
  const header = [...COLUMNS, ...keys.map((key) => cellText(`metadata.${key}`))];
  const text = [header, ...lines.map((cells) => cells.map(cellText))].map((cells) => `${cells.join()}\r\n`).join("");
  // Without the mark, Excel reads a legacy code page.
  return /[^\p{ASCII}]/u.test(text) ? `\ufeff${text}` : text;
}
