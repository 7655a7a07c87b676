import { parseVoxelSize } from "@lamella/contracts";
import { type LengthUnit, parseUnit, unitSymbol } from "@lamella/geometry";
import { Group, NativeSelect, Text, TextInput } from "@mantine/core";
import { useQueryClient } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api, useTRPC } from "../api/client";
import { ActionForm } from "../shell/action-form";

const UNITS: LengthUnit[] = ["nanometer", "micrometer", "millimeter", "angstrom"];

function readingOf(text: string, chosen: LengthUnit): string {
  try {
    const { factor, unit } = parseVoxelSize(text, chosen);
    return `Read as ${factor.join(" × ")} ${unitSymbol(unit)}`;
  } catch {
    return "x, y and z, such as 4.6, 4.6, 50";
  }
}

/** Answers a job whose files state no voxel size. */
export function VoxelSizeForm({ id }: { id: string }): ReactNode {
  const [trpc, queryClient] = [useTRPC(), useQueryClient()];
  const [text, setText] = useState("");
  const [unit, setUnit] = useState(UNITS[0]);

  async function answer(): Promise<void> {
    await api.jobs.answer.mutate({ id, voxelSize: parseVoxelSize(text, unit) });
    await queryClient.invalidateQueries(trpc.jobs.pathFilter());
  }

  return (
    <ActionForm submitLabel="Continue" onSubmit={answer}>
      <Text size="sm">The files do not say how large a voxel is. Lengths and the view's proportions depend on it.</Text>
      <Group align="flex-start" wrap="nowrap">
        <TextInput
          label="Voxel size"
          description={readingOf(text, unit)}
          inputWrapperOrder={["label", "input", "description"]}
          flex={1}
          maxLength={200}
          autoFocus
          data-autofocus
          value={text}
          onChange={(event) => setText(event.currentTarget.value)}
        />
        <NativeSelect
          label="Unit"
          data={UNITS.map((value) => ({ value, label: unitSymbol(value) }))}
          value={unit}
          onChange={(event) => setUnit(parseUnit(event.currentTarget.value))}
        />
      </Group>
    </ActionForm>
  );
}
