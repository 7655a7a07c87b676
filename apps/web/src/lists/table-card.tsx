import { Paper, Table } from "@mantine/core";
import type { ReactNode } from "react";

/** Columns without a width share what is left, so long text never pushes the others out of sight. */
export function TableCard({ headings, children }: { headings: ReactNode; children: ReactNode }): ReactNode {
  return (
    <Paper withBorder style={{ overflowX: "auto" }}>
      <Table layout="fixed" miw={760} horizontalSpacing="md" verticalSpacing="xs" tabularNums highlightOnHover>
        <Table.Thead>
          <Table.Tr>{headings}</Table.Tr>
        </Table.Thead>
        <Table.Tbody>{children}</Table.Tbody>
      </Table>
    </Paper>
  );
}
