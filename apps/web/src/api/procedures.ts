import type { Refusal, Visitor } from "@lamella/catalog";
import { initTRPC, type TRPC_ERROR_CODE_KEY, TRPCError } from "@trpc/server";
import { asRefusal, UNEXPECTED_FAILURE } from "../server/http";
import { asActor } from "../server/identity";
import type { Services } from "../server/services";

export interface Context extends Services {
  /** The calls of one batch share the look-up. */
  identify(): Promise<Visitor>;
}

const CODES: Record<Refusal, TRPC_ERROR_CODE_KEY> = {
  invalid: "BAD_REQUEST",
  unauthenticated: "UNAUTHORIZED",
  forbidden: "FORBIDDEN",
  "not-found": "NOT_FOUND",
  conflict: "CONFLICT",
  "too-large": "PAYLOAD_TOO_LARGE",
  unavailable: "SERVICE_UNAVAILABLE",
};

/** The error with the code and words of the refusal behind it. The words of any other failure stay in the log. */
export function toApiError(error: unknown): TRPCError {
  const cause = error instanceof TRPCError ? error.cause : error;
  const refused = asRefusal(cause);
  if (refused) return new TRPCError({ code: CODES[refused.refusal], message: refused.message });
  if (error instanceof TRPCError && error.code !== "INTERNAL_SERVER_ERROR") return error;
  console.error(cause ?? error);
  return new TRPCError({ code: "INTERNAL_SERVER_ERROR", message: UNEXPECTED_FAILURE });
}

const t = initTRPC.context<Context>().create({ isDev: false });

export const router = t.router;

export const publicProcedure = t.procedure.use(async ({ next }) => {
  const result = await next();
  if (!result.ok) throw toApiError(result.error);
  return result;
});

export const userProcedure = publicProcedure.use(async ({ ctx, next }) =>
  next({ ctx: { actor: asActor(await ctx.identify()) } }),
);

/** Also for guests. The catalog says what they may see. */
export const visitorProcedure = publicProcedure.use(async ({ ctx, next }) =>
  next({ ctx: { visitor: await ctx.identify() } }),
);
