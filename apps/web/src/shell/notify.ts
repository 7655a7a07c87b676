import { notifications } from "@mantine/notifications";

/** Says what failed and why, and stays until it is closed. */
export function notifyFailure(title: string, error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  notifications.show({ color: "red", title, message, autoClose: false });
}
