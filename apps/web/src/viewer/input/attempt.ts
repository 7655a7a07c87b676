import { notifications } from "@mantine/notifications";
import { notifyFailure } from "../../shell/notify";
import type { Command, WorkspaceHandle } from "../extension";

/** A short word that goes away by itself. A newer one takes its place. */
export function notice(message: string): void {
  const shown = {
    id: "viewer-notice",
    message,
    autoClose: 2500,
    withCloseButton: false,
    position: "bottom-center",
    mb: "lg",
  } as const;
  notifications.show(shown);
  notifications.update(shown);
}

/** Runs what the user asked for, and tells them if it fails. */
export async function attempt(title: string, action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    notifyFailure(`${title} failed`, error);
  }
}

export function attemptCommand(workspace: WorkspaceHandle, command: Command): void {
  const reason = command.disabled?.(workspace);
  if (reason) notice(reason);
  else void attempt(command.title, () => command.run(workspace));
}

export async function copyText(what: string, text: string): Promise<void> {
  if (!navigator.clipboard) throw new Error(`Browsers allow copying only over HTTPS or on localhost. ${what}: ${text}`);
  await navigator.clipboard.writeText(text);
  notice(`${what} copied`);
}
