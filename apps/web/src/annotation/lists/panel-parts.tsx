import { Textarea, TextInput, type TextInputProps } from "@mantine/core";
import { IconSearch } from "@tabler/icons-react";
import { type ChangeEvent, type FocusEvent, type KeyboardEvent, type ReactNode, useState } from "react";

export function SearchField({
  id,
  label,
  value,
  onChange,
}: {
  id?: string;
  label: string;
  value: string;
  onChange(value: string): void;
}): ReactNode {
  return (
    <TextInput
      id={id}
      size="xs"
      flex={1}
      aria-label={label}
      placeholder={label}
      leftSection={<IconSearch size={14} />}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value)}
      onKeyDown={(event) => event.key === "Escape" && event.currentTarget.blur()}
    />
  );
}

type DraftFieldProps = Pick<TextInputProps, "id" | "label" | "title" | "readOnly" | "className" | "p"> & {
  readonly value: string;
  /** Shift+Enter then starts a new line. */
  readonly multiline?: boolean;
  onCommit(value: string): void;
};

/** Text that becomes one edit on Enter or on leaving the field. Escape drops it. Give it a `key` for what it edits. */
export function DraftField({ value, multiline, onCommit, ...props }: DraftFieldProps): ReactNode {
  const [draft, setDraft] = useState<string>();
  type Field = HTMLInputElement | HTMLTextAreaElement;
  const shared = {
    ...props,
    size: "xs",
    value: draft ?? value,
    onChange: (event: ChangeEvent<Field>) => setDraft(event.currentTarget.value),
    onBlur({ currentTarget }: FocusEvent<Field>) {
      if (draft !== undefined && currentTarget.value !== value) onCommit(draft);
      setDraft(undefined);
    },
    onKeyDown(event: KeyboardEvent<Field>) {
      const { key, shiftKey, currentTarget, nativeEvent } = event;
      if (nativeEvent.isComposing || !(key === "Escape" || (key === "Enter" && !shiftKey))) return;
      event.preventDefault();
      if (key === "Escape") currentTarget.value = value;
      currentTarget.blur();
    },
  };
  return multiline ? <Textarea {...shared} autosize minRows={2} maxRows={8} /> : <TextInput {...shared} />;
}
