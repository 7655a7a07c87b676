import { CHANGE_KINDS, counted } from "@lamella/annotation";
import { Button, ColorSwatch, Group, Text, Tooltip } from "@mantine/core";
import { IconArrowsDiff, IconHistory } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { hexOf } from "../../viewer";
import { Banner } from "../banner";
import { download } from "../files/download";
import { type AnnotationSession, type Preview, useSession } from "../session";

function Legend({ nodes }: Pick<Preview, "nodes">): ReactNode {
  return (["added", "removed", "changed"] as const).map((kind) => (
    <Group key={kind} gap={4} wrap="nowrap" flex="none">
      <ColorSwatch color={hexOf(CHANGE_KINDS[kind].color)} size={10} withShadow={false} />
      <Text size="xs">
        {CHANGE_KINDS[kind].name}
        {nodes?.[kind] ? ` (${counted(nodes[kind], "node")})` : ""}
      </Text>
    </Group>
  ));
}

export function PreviewBanner({ session }: { session: AnnotationSession }): ReactNode {
  useSession(session);
  const { preview, sync } = session;
  if (!preview) return null;
  const obstacle = sync.editingObstacle;
  const back = (
    <Button size="compact-xs" flex="none" variant="default" onClick={() => session.showVersion()}>
      Back to the newest
    </Button>
  );
  if (preview.comparedWith !== undefined) {
    return (
      <Banner label="Comparison" icon={IconArrowsDiff}>
        <Text size="xs" flex={1} truncate>
          From version {preview.comparedWith} to {preview.version}
        </Text>
        <Legend nodes={preview.nodes} />
        {back}
      </Banner>
    );
  }
  return (
    <Banner label="Preview" icon={IconHistory}>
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
      <Button size="compact-xs" variant="default" onClick={() => download(session)}>
        Download this version
      </Button>
      {back}
    </Banner>
  );
}
