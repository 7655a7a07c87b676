import { createHash } from "node:crypto";
import { apiKey } from "@better-auth/api-key";
import { betterAuth } from "better-auth";
import { prismaAdapter } from "better-auth/adapters/prisma";
import type { Database } from "../database";
import { newRecordId } from "../ids";

export const PASSWORD_LENGTH = { min: 8, max: 128 };
export const MAX_NAME_LENGTH = 200;

/** The origins of pages that this server has served: it answers under whichever name the browser reached it by. */
export function ownOrigins(headers: Headers): string[] {
  const host = headers.get("x-forwarded-host") ?? headers.get("host");
  return host ? [`http://${host}`, `https://${host}`] : [];
}

// The return type is left to inference, which is how better-auth tells of its plugins' methods.
export const createAuth = (db: Database, secret: string) =>
  betterAuth({
    database: prismaAdapter(db, { provider: "postgresql" }),
    secret,
    // Only links in mails and redirects would use this, and there are none.
    baseURL: "http://localhost",
    trustedOrigins: (request) => (request ? ownOrigins(request.headers) : []),
    emailAndPassword: {
      enabled: true,
      disableSignUp: true,
      minPasswordLength: PASSWORD_LENGTH.min,
      maxPasswordLength: PASSWORD_LENGTH.max,
    },
    session: { expiresIn: 30 * 24 * 60 * 60 },
    plugins: [apiKey({ rateLimit: { enabled: false }, maximumNameLength: MAX_NAME_LENGTH })],
    // Its limit counts every attempt from an address, and a whole lab may share one. `auth-requests` counts failures.
    rateLimit: { enabled: false },
    telemetry: { enabled: false },
    // It reports each wrong password or token as an error. Real failures are thrown.
    logger: { disabled: true },
    onAPIError: { throw: true },
    advanced: {
      database: { generateId: newRecordId },
      useSecureCookies: false,
      // Cookies ignore ports, so two servers on one machine need different names.
      cookiePrefix: `lamella-${createHash("sha256").update(`cookie.${secret}`).digest("hex").slice(0, 6)}`,
    },
  });

export type Auth = ReturnType<typeof createAuth>;
