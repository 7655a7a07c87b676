import { counted, describeUnapplied } from "@lamella/annotation";
import { Button, Group, Modal, Stack, Text } from "@mantine/core";
import { IconAlertTriangle } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { saveFile } from "../../shell/save-file";
import { Banner } from "../banner";
import { whenLabel } from "../history/when";
import { type AnnotationSession, useSession } from "../session";

/** The edits that the server did not take. They stay, also through a reload, until they are dismissed. */
export function RefusedEdits({ session }: { session: AnnotationSession }): ReactNode {
  useSession(session);
  const [isOpen, setOpen] = useState(false);
  const { refused } = session;
  if (refused.length === 0) return null;
  const title = refused.length === 1 ? "An edit was taken back" : `${counted(refused.length, "edit")} were taken back`;
  const save = (): void =>
    saveFile(`refused-edits-${session.id}.json`, [JSON.stringify(refused, null, 1)], "application/json");
  return (
    <Banner label="Refused edits" icon={IconAlertTriangle} color="var(--mantine-color-yellow-light)">
      <Text size="xs" flex={1} truncate>
        {title}: {refused[refused.length - 1].reason}
      </Text>
      <Button size="compact-xs" flex="none" variant="default" onClick={() => setOpen(true)}>
        Details
      </Button>
      <Button size="compact-xs" flex="none" variant="default" onClick={save}>
        Download
      </Button>
      <Button size="compact-xs" flex="none" variant="default" onClick={() => session.dismissRefused()}>
        Dismiss
      </Button>
      <Modal opened={isOpen} onClose={() => setOpen(false)} title={title} closeButtonProps={{ "aria-label": "Close" }}>
        <Stack gap="xs">
          {refused.map(({ transaction, reason, time }) => (
            <div key={transaction.id}>
              <Group justify="space-between" wrap="nowrap">
                <Text size="sm">
                  {transaction.kind === "restore" ? "A restore" : describeUnapplied(transaction.actions)}
                </Text>
                <Text size="xs" c="dimmed" flex="none">
                  {whenLabel(time)}
                </Text>
              </Group>
              <Text size="xs" c="dimmed">
                {reason}
              </Text>
            </div>
          ))}
        </Stack>
      </Modal>
    </Banner>
  );
}
