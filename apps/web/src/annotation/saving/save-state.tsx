import { counted, type SyncClient } from "@lamella/annotation";
import { Group, Text, Tooltip } from "@mantine/core";
import {
  IconCloudCheck,
  IconCloudOff,
  IconCloudUp,
  IconEye,
  IconFlask,
  IconLock,
  type TablerIcon,
} from "@tabler/icons-react";
import type { ReactNode } from "react";
import { type AnnotationSession, useSession } from "../session";

interface Look {
  readonly icon: TablerIcon;
  readonly label: string;
  readonly explanation: string;
  readonly color?: string;
}

const UNSAVED: Look = {
  icon: IconFlask,
  label: "Not saved",
  explanation: "This annotation exists only in this page",
  color: "yellow.4",
};

function lookOf({ connection, access, pendingCount, version }: SyncClient): Look {
  const waiting = pendingCount > 0 ? `, ${counted(pendingCount, "edit")} waiting` : "";
  if (connection === "no access") {
    const explanation = "You are signed out, or may no longer see this annotation. Waiting edits stay in this browser.";
    return { icon: IconLock, label: `No access${waiting}`, explanation, color: "red.4" };
  }
  if (connection === "offline") {
    const explanation = "The server does not answer. You can go on: edits stay in this browser until it does.";
    return { icon: IconCloudOff, label: `Offline${waiting}`, explanation, color: "yellow.4" };
  }
  if (connection === "connecting")
    return { icon: IconCloudUp, label: "Connecting", explanation: "Reaching the server" };
  if (access === "read")
    return {
      icon: IconEye,
      label: "Read only",
      explanation: "It is locked, archived or not shared with you for editing. Duplicate it to get a copy of your own.",
    };
  if (pendingCount > 0)
    return { icon: IconCloudUp, label: "Saving", explanation: "Edits are on their way to the server" };
  return { icon: IconCloudCheck, label: "Saved", explanation: `Version ${version} is on the server's disk` };
}

export function SaveState({ session }: { session: AnnotationSession }): ReactNode {
  useSession(session);
  const { icon: Icon, label, explanation, color = "dimmed" } = session.isUnsaved ? UNSAVED : lookOf(session.sync);
  return (
    <Tooltip label={explanation}>
      <Group role="status" aria-label="Save state" gap={4} wrap="nowrap" c={color} miw={68}>
        <Icon size={16} aria-hidden />
        <Text size="xs" textWrap="nowrap">
          {label}
        </Text>
      </Group>
    </Tooltip>
  );
}
