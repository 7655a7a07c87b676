import { Button, Modal, Stack, Text, TextInput } from "@mantine/core";
import { useClipboard } from "@mantine/hooks";
import { IconPlus } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/client";
import { ActionForm } from "../shell/action-form";

function ShownOnce({ token }: { token: string }): ReactNode {
  const clipboard = useClipboard();
  return (
    <Stack>
      <TextInput
        label="Your new token"
        description="Copy it now: it is not shown again."
        readOnly
        autoFocus
        value={token}
        onFocus={(event) => event.currentTarget.select()}
        styles={{ input: { fontFamily: "var(--mantine-font-family-monospace)" } }}
      />
      {clipboard.error ? (
        <Text size="sm">This browser does not let the page copy. Select the token and copy it by hand.</Text>
      ) : (
        <Button onClick={() => clipboard.copy(token)}>{clipboard.copied ? "Copied" : "Copy"}</Button>
      )}
    </Stack>
  );
}

export function NewToken({ onCreated }: { onCreated: () => void }): ReactNode {
  const [dialog, setDialog] = useState<{ token?: string }>();
  async function create(field: (name: string) => string): Promise<void> {
    setDialog({ token: await api.account.createToken.mutate({ name: field("name") }) });
    onCreated();
  }
  return (
    <>
      <Button leftSection={<IconPlus size={18} />} onClick={() => setDialog({})}>
        New token
      </Button>
      <Modal
        opened={dialog !== undefined}
        onClose={() => setDialog(undefined)}
        title="New API token"
        size="lg"
        transitionProps={{ exitDuration: 0 }}
      >
        {dialog?.token ? (
          <ShownOnce token={dialog.token} />
        ) : (
          <ActionForm submitLabel="Create token" onSubmit={create}>
            <TextInput
              name="name"
              label="What is it for?"
              required
              withAsterisk={false}
              maxLength={200}
              data-autofocus
            />
          </ActionForm>
        )}
      </Modal>
    </>
  );
}
