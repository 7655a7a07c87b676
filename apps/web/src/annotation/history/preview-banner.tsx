import { Button, Group, Text, Tooltip } from "@mantine/core";
import { IconHistory } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { downloadNml } from "../files/download";
import { type AnnotationSession, useSession } from "../session";

export function PreviewBanner({ session }: { session: AnnotationSession }): ReactNode {
  useSession(session);
  const { preview, sync } = session;
  if (!preview) return null;
  const obstacle = sync.editingObstacle;
  return (
    <Group
      role="status"
      aria-label="Preview"
      gap="xs"
      px="sm"
      py={4}
      wrap="nowrap"
      bg="var(--mantine-primary-color-light)"
    >
      <IconHistory size={16} aria-hidden />
      <Text size="xs" flex={1} truncate>
        Version {preview.version} of {sync.version}
      </Text>
      <Tooltip label={obstacle ?? "Makes this the newest version. Later ones stay in the history."}>
        <Button
          size="compact-xs"
          data-disabled={!!obstacle || undefined}
          onClick={() => session.restore(preview.version)}
        >
          Restore
        </Button>
      </Tooltip>
      <Button size="compact-xs" variant="default" onClick={() => downloadNml(session)}>
        Download this version
      </Button>
      <Button size="compact-xs" variant="default" onClick={() => session.showVersion()}>
        Back to the newest
      </Button>
    </Group>
  );
}
