import { type MeasuredSegment, type SegmentStatistics, sumOfStatistics } from "@lamella/annotation";
import { formatArea, formatVolume } from "@lamella/geometry";
import { Pagination, Table, UnstyledButton } from "@mantine/core";
import { IconArrowDown } from "@tabler/icons-react";
import { type ReactNode, useMemo, useState } from "react";
import { boxNumbers } from "../boxes/box-shapes";
import { segmentName } from "./rows";

const PAGE_SIZE = 12;
const DIGITS = 4;

const SORTABLE = { voxelCount: "Voxels", volume: "Volume", surfaceArea: "Surface" } as const;
type Column = keyof typeof SORTABLE;

function Figures({ of: { voxelCount, volume, surfaceArea, box } }: { of: SegmentStatistics }): ReactNode {
  return (
    <>
      <Table.Td ta="right">{voxelCount.toLocaleString("en")}</Table.Td>
      <Table.Td ta="right">{formatVolume(volume, "nanometer", DIGITS)}</Table.Td>
      <Table.Td ta="right">{formatArea(surfaceArea, "nanometer")}</Table.Td>
      <Table.Td ta="right">{voxelCount > 0 ? boxNumbers(box).join(", ") : "None"}</Table.Td>
    </>
  );
}

export function StatisticsTable({ measured }: { measured: readonly MeasuredSegment[] }): ReactNode {
  const [page, setPage] = useState(1);
  const [sortedBy, setSortedBy] = useState<Column>();
  const rows = useMemo(
    () => (sortedBy ? measured.toSorted((a, b) => b[sortedBy] - a[sortedBy]) : measured),
    [measured, sortedBy],
  );
  const total = useMemo(() => sumOfStatistics(measured), [measured]);
  const sort = (column: Column): void => {
    setSortedBy(column === sortedBy ? undefined : column);
    setPage(1);
  };
  return (
    <>
      <Table fz="xs" verticalSpacing={5} tabularNums style={{ whiteSpace: "nowrap" }}>
        <Table.Thead>
          <Table.Tr>
            <Table.Th>Segment</Table.Th>
            <Table.Th ta="right">Id</Table.Th>
            {(Object.keys(SORTABLE) as Column[]).map((column) => (
              <Table.Th key={column} ta="right" aria-sort={column === sortedBy ? "descending" : undefined}>
                <UnstyledButton fz="xs" fw={700} title="Largest first" onClick={() => sort(column)}>
                  {column === sortedBy && <IconArrowDown size={11} aria-hidden />} {SORTABLE[column]}
                </UnstyledButton>
              </Table.Th>
            ))}
            <Table.Th ta="right">Box: x, y, z, width, height, depth</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((row) => (
            <Table.Tr key={row.segment.id}>
              <Table.Td
                maw={170}
                title={segmentName(row.segment)}
                style={{ overflow: "hidden", textOverflow: "ellipsis" }}
              >
                {segmentName(row.segment)}
              </Table.Td>
              <Table.Td ta="right">{row.segment.id}</Table.Td>
              <Figures of={row} />
            </Table.Tr>
          ))}
          {rows.length > 1 && (
            <Table.Tr fw={700}>
              <Table.Td colSpan={2}>All {rows.length.toLocaleString("en")}</Table.Td>
              <Figures of={total} />
            </Table.Tr>
          )}
        </Table.Tbody>
      </Table>
      <Pagination
        size="sm"
        hideWithOnePage
        total={Math.ceil(rows.length / PAGE_SIZE)}
        value={page}
        onChange={setPage}
        getControlProps={(control) => ({ "aria-label": `${control} page` })}
      />
    </>
  );
}
