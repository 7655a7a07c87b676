import type { Color } from "@lamella/annotation";
import { ColorInput, Textarea, TextInput, type TextInputProps } from "@mantine/core";
import { IconArrowsSort, IconSearch } from "@tabler/icons-react";
import { type ChangeEvent, type FocusEvent, type KeyboardEvent, type ReactNode, useState } from "react";
import { colorOf, hexOf, IconButton, notice } from "../../viewer";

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

type DraftFieldProps = Pick<
  TextInputProps,
  | "id"
  | "label"
  | "title"
  | "readOnly"
  | "className"
  | "p"
  | "w"
  | "variant"
  | "leftSection"
  | "autoFocus"
  | "aria-label"
  | "placeholder"
> & {
  readonly value: string;
  /** Shift+Enter then starts a new line. */
  readonly multiline?: boolean;
  onCommit(value: string): void;
  onLeave?(): void;
};

/** Text that becomes one edit on Enter or on leaving the field. Escape drops it. Give it a `key` for what it edits. */
export function DraftField({ value, multiline, onCommit, onLeave, ...props }: DraftFieldProps): ReactNode {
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
      onLeave?.();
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

interface SortButtonProps<Order extends string> {
  /** Each completes "Sorted by". */
  readonly orders: readonly Order[];
  readonly value: Order;
  onChange(order: NoInfer<Order>): void;
}

export function SortButton<Order extends string>({ orders, value, onChange }: SortButtonProps<Order>): ReactNode {
  const next = orders[(orders.indexOf(value) + 1) % orders.length];
  return (
    <IconButton label={`Sorted by ${value}. Click to change`} onClick={() => onChange(next)}>
      <IconArrowsSort size={16} />
    </IconButton>
  );
}

interface ColorFieldProps {
  readonly label: string;
  /** Undefined for several things of different colours. */
  readonly value: Color | undefined;
  readonly readOnly: boolean;
  onCommit(color: Color): void;
}

/** A colour, typed or picked, that becomes one edit on Enter or on leaving the field. */
export function ColorField({ label, value, readOnly, onCommit }: ColorFieldProps): ReactNode {
  const [draft, setDraft] = useState<string>();
  const shown = value ? hexOf(value) : "";
  function commit(typed: string): void {
    const digits = /^#?([0-9a-f]{6})$/.exec(typed.trim().toLowerCase())?.[1];
    if (!digits) notice("A colour needs six hex digits, such as #ff8800");
    else if (`#${digits}` !== shown) onCommit(colorOf(`#${digits}`));
  }
  return (
    <ColorInput
      size="xs"
      flex={1}
      aria-label={label}
      placeholder="Several colours"
      withEyeDropper={false}
      fixOnBlur={false}
      readOnly={readOnly}
      value={draft ?? shown}
      onChange={setDraft}
      onKeyDown={({ key, currentTarget }) => key === "Enter" && currentTarget.blur()}
      onBlur={() => {
        if (draft !== undefined) commit(draft);
        setDraft(undefined);
      }}
    />
  );
}
