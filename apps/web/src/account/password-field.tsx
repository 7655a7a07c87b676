import { TextInput } from "@mantine/core";
import type { ReactNode } from "react";

interface Props {
  readonly name: string;
  readonly label: string;
  readonly isNew?: boolean;
}

export function PasswordField({ name, label, isNew }: Props): ReactNode {
  const kind = isNew
    ? { autoComplete: "new-password", minLength: 8, description: "At least 8 characters" }
    : { autoComplete: "current-password" };
  return <TextInput type="password" name={name} label={label} required withAsterisk={false} {...kind} />;
}
