import { createAuthClient } from "better-auth/client";

const client = createAuthClient();

async function succeeded(call: Promise<{ error: { message?: string; statusText: string } | null }>): Promise<void> {
  const { error } = await call;
  if (error) throw new Error(error.message ?? error.statusText);
}

/** Signing in and out loads a page afresh, so that nothing of the previous user stays in memory. */
export async function signIn(email: string, password: string, destination: string): Promise<void> {
  await succeeded(client.signIn.email({ email: email.trim(), password }));
  // The fragment holds the viewer's position, and has come along through the redirect.
  window.location.assign(destination + window.location.hash);
}

export async function signOut(): Promise<void> {
  await succeeded(client.signOut());
  window.location.assign("/sign-in");
}

export const changePassword = (currentPassword: string, newPassword: string): Promise<void> =>
  succeeded(client.changePassword({ currentPassword, newPassword, revokeOtherSessions: true }));

/** Pages cannot renew the cookie, so the dashboard asks for it. A failure only leaves that to the next visit. */
export function extendSession(): void {
  client.getSession().catch(() => undefined);
}
