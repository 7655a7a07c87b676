import { createHmac, timingSafeEqual } from "node:crypto";
import { z } from "zod";
import { GRANT_LIFETIME_MS, type Grant, grantSchema } from "./grant";

const payloadSchema = z.object({ grant: grantSchema, expires: z.number() });

/** `expires` is in epoch milliseconds. */
export type VerifiedGrant = Grant & { readonly expires: number };

const signatureOf = (payload: string, secret: string): string =>
  createHmac("sha256", secret).update(`grant.${payload}`).digest("base64url");

export function signGrant(grant: Grant, secret: string, lifetimeMs = GRANT_LIFETIME_MS): string {
  const payload = Buffer.from(JSON.stringify({ grant, expires: Date.now() + lifetimeMs })).toString("base64url");
  return `${payload}.${signatureOf(payload, secret)}`;
}

/** Undefined for anything but a grant that was signed with `secret` and has not expired. */
export function verifyGrant(token: unknown, secret: string): VerifiedGrant | undefined {
  if (typeof token !== "string") return undefined;
  const [payload, signature = ""] = token.split(".");
  const [given, expected] = [Buffer.from(signature), Buffer.from(signatureOf(payload, secret))];
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
  const parsed = payloadSchema.safeParse(JSON.parse(Buffer.from(payload, "base64url").toString()));
  if (!parsed.success || parsed.data.expires <= Date.now()) return undefined;
  return { ...parsed.data.grant, expires: parsed.data.expires };
}
