import { z } from "zod";
import type { Catalog } from "../catalog";
import { FailureLimit } from "./failure-limit";
import { actorOfSession } from "./identify";

/** The only routes of better-auth that are served. */
const ROUTES = ["/sign-in/email", "/sign-out", "/change-password", "/get-session"].map((path) => `/api/auth${path}`);

const WINDOW_MINUTES = 5;
const wrongPasswords = new FailureLimit(10, WINDOW_MINUTES * 60_000);

/** The account whose password a request puts to the test, if any. */
async function accountOnTrial(catalog: Catalog, request: Request, path: string): Promise<string | undefined> {
  if (path.endsWith("/change-password")) return (await actorOfSession(catalog, request.headers))?.email;
  if (!path.endsWith("/sign-in/email")) return undefined;
  const body: unknown = await request
    .clone()
    .json()
    .catch(() => undefined);
  // Bodies that name no account in JSON share one count.
  return (
    z
      .object({ email: z.string().max(254) })
      .safeParse(body)
      .data?.email.toLowerCase() ?? ""
  );
}

/** Behind a proxy that ends TLS, only the page's origin tells that the cookie must never travel in the clear. */
function secureCookies(request: Request, response: Response): Response {
  if (!request.headers.get("origin")?.startsWith("https:")) return response;
  const cookies = response.headers.getSetCookie();
  response.headers.delete("set-cookie");
  for (const cookie of cookies) response.headers.append("set-cookie", `${cookie}; Secure`);
  return response;
}

/** Answers a request under /api/auth. */
export async function handleAuthRequest(catalog: Catalog, request: Request): Promise<Response> {
  const path = new URL(request.url).pathname;
  if (!ROUTES.includes(path)) return Response.json({ message: "There is no such route." }, { status: 404 });
  const account = await accountOnTrial(catalog, request, path);
  const key = account === undefined ? undefined : `${request.headers.get("x-forwarded-for")} ${account}`;
  if (key && !wrongPasswords.admit(key)) {
    const message = `Too many wrong passwords. Try again in ${WINDOW_MINUTES} minutes.`;
    return Response.json({ message }, { status: 429 });
  }
  const response = await catalog.auth.handler(request);
  if (key && response.ok) wrongPasswords.succeeded(key);
  return secureCookies(request, response);
}
