export type Refusal =
  "invalid" | "unauthenticated" | "forbidden" | "not-found" | "conflict" | "too-large" | "unavailable";

/** A request that cannot be met. The message is meant for the person who made it. */
export class RefusedError extends Error {
  override readonly name = "RefusedError";

  constructor(
    readonly refusal: Refusal,
    message: string,
  ) {
    super(message);
  }
}

/** All that a guest is told of what they may not see, whether it exists or not. */
export const signInFirst = (): RefusedError => new RefusedError("unauthenticated", "Sign in, or send an API token.");
