import { TextInput, type TextInputProps } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { notice } from "../input/attempt";

/** Reads numbers as people type and paste them: between commas, semicolons or spaces, and in any brackets. */
export function parseNumbers(text: string): number[] {
  const bare = text
    .normalize("NFKC")
    .replaceAll("−", "-")
    .replace(/[()[\]{}]/g, " ")
    .trim();
  // Beside semicolons, a comma is a decimal comma.
  const parts = bare.includes(";") ? bare.replaceAll(",", ".").split(/\s*;\s*/) : bare.split(/\s*,\s*|\s+/);
  return parts.map((part) => (part === "" ? Number.NaN : Number(part)));
}

interface Props extends Omit<TextInputProps, "value" | "onChange"> {
  readonly "aria-label": string;
  readonly values: readonly number[];
  /** Returns why the numbers cannot be used, if they cannot. */
  onCommit(values: number[]): string | undefined;
}

/** Shows numbers that may change at any time, and takes as many new ones on Enter or on leaving it. */
export function NumbersField({ values, onCommit, ...input }: Props): ReactNode {
  const [draft, setDraft] = useState<string>();

  function commit(): boolean {
    if (draft === undefined) return true;
    const typed = parseNumbers(draft);
    const wanted = values.length === 1 ? "a number" : `${values.length} numbers, such as ${values.join(", ")}`;
    const fits = typed.length === values.length && typed.every(Number.isFinite);
    const problem = fits ? onCommit(typed) : `${input["aria-label"]} needs ${wanted}`;
    if (problem) notice(problem);
    return !problem;
  }

  return (
    <TextInput
      size="xs"
      radius="sm"
      variant="filled"
      autoComplete="off"
      spellCheck={false}
      {...input}
      value={draft ?? values.join(", ")}
      onChange={(event) => setDraft(event.currentTarget.value)}
      onFocus={(event) => event.currentTarget.select()}
      onBlur={(event) => {
        // Enter and Escape have dealt with the draft before they let go of the focus.
        if (!event.currentTarget.dataset.settled) commit();
        delete event.currentTarget.dataset.settled;
        setDraft(undefined);
      }}
      onKeyDown={({ key, currentTarget }) => {
        if (key !== "Escape" && !(key === "Enter" && commit())) return;
        currentTarget.dataset.settled = "true";
        currentTarget.blur();
      }}
    />
  );
}
