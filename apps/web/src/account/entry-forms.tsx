"use client";

import { TextInput } from "@mantine/core";
import type { ReactNode } from "react";
import { api } from "../api/client";
import { ActionForm } from "../shell/action-form";
import { signIn } from "./auth-client";
import { PasswordField } from "./password-field";

const email = (
  <TextInput name="email" type="email" label="Email" autoComplete="username" required withAsterisk={false} />
);

export function SignInForm({ destination }: { destination: string }): ReactNode {
  return (
    <ActionForm submitLabel="Sign in" onSubmit={(field) => signIn(field("email"), field("password"), destination)}>
      {email}
      <PasswordField name="password" label="Password" />
    </ActionForm>
  );
}

export function FirstAdminForm({ setupKey }: { setupKey: string }): ReactNode {
  async function create(field: (name: string) => string): Promise<void> {
    const admin = { name: field("name"), email: field("email"), password: field("password") };
    await api.account.createFirstAdmin.mutate({ key: setupKey, ...admin });
    await signIn(admin.email, admin.password, "/");
  }
  return (
    <ActionForm submitLabel="Create account" onSubmit={create}>
      <TextInput name="name" label="Name" autoComplete="name" required withAsterisk={false} />
      {email}
      <PasswordField name="password" label="Password" isNew />
    </ActionForm>
  );
}
