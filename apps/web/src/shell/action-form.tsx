"use client";

import { Button, Stack, Text } from "@mantine/core";
import { useMounted } from "@mantine/hooks";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";

interface Props {
  readonly submitLabel: string;
  /** Gets a reader of the fields by name. Why it fails is shown under them. */
  readonly onSubmit: (field: (name: string) => string, form: HTMLFormElement) => Promise<void>;
  readonly children: ReactNode;
}

export function ActionForm({ submitLabel, onSubmit, children }: Props): ReactNode {
  const mounted = useMounted();
  const submission = useMutation({
    mutationFn(form: HTMLFormElement) {
      const values = new FormData(form);
      return onSubmit((name) => String(values.get(name) ?? ""), form);
    },
  });
  return (
    <form
      method="post"
      onSubmit={(event) => {
        event.preventDefault();
        submission.mutate(event.currentTarget);
      }}
    >
      <Stack>
        {children}
        {submission.error && (
          <Text role="alert" size="sm" c="var(--mantine-color-error)">
            {submission.error.message}
          </Text>
        )}
        {/* Until the page's script runs, the browser would send the form to the page itself. */}
        <Button type="submit" disabled={!mounted} loading={submission.isPending}>
          {submitLabel}
        </Button>
      </Stack>
    </form>
  );
}
