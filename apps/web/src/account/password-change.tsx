"use client";

import { Paper, Stack, Title } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import type { ReactNode } from "react";
import { ActionForm } from "../shell/action-form";
import { changePassword } from "./auth-client";
import { PasswordField } from "./password-field";

async function change(field: (name: string) => string, form: HTMLFormElement): Promise<void> {
  await changePassword(field("current"), field("new"));
  form.reset();
  notifications.show({ title: "Password changed", message: "Your other browsers are signed out." });
}

export function PasswordChange({ email }: { email: string }): ReactNode {
  return (
    <Stack>
      <Title order={2} size="h4" lh="36px">
        Password
      </Title>
      <Paper withBorder p="md">
        <ActionForm submitLabel="Change password" onSubmit={change}>
          {/* Tells password managers whose password this is. */}
          <input hidden readOnly autoComplete="username" value={email} />
          <PasswordField name="current" label="Current password" />
          <PasswordField name="new" label="New password" isNew />
        </ActionForm>
      </Paper>
    </Stack>
  );
}
