import { Button } from "@mantine/core";
import { TRPCClientError } from "@trpc/client";
import type { ReactNode } from "react";

export const isSignedOut = (error: unknown): boolean =>
  error instanceof TRPCClientError && error.data?.code === "UNAUTHORIZED";

/** Loading the page again leads through the sign-in page and back. */
export function SignInAgain(): ReactNode {
  return (
    <Button variant="default" size="xs" onClick={() => window.location.reload()}>
      Sign in
    </Button>
  );
}
