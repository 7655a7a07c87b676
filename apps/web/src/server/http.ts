import { type Refusal, RefusedError } from "@lamella/catalog";
import { ZodError } from "zod";

const MIB = 1024 * 1024;
export const MAX_JSON_BYTES = 4 * MIB;
export const MAX_UPLOAD_BYTES = 1024 * MIB;

const STATUS: Record<Refusal, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  "not-found": 404,
  conflict: 409,
  "too-large": 413,
  unavailable: 503,
};

export const UNEXPECTED_FAILURE = "Something failed on the server. Its log says what.";

/** The error as a refusal, if the request was at fault. Next.js bundles a class once per route, so names are compared. */
export function asRefusal(error: unknown): RefusedError | undefined {
  if (error instanceof Error && error.name === "RefusedError") return error as RefusedError;
  if (!(error instanceof ZodError)) return undefined;
  const [{ path, message }] = error.issues;
  return new RefusedError("invalid", path.length > 0 ? `${path.join(".")}: ${message}` : message);
}

/** Runs a route. A failure is answered with `message`, and with `messages` as WEBKNOSSOS's clients expect it. */
export async function respond(route: () => Promise<Response>): Promise<Response> {
  try {
    return await route();
  } catch (error) {
    const refused = asRefusal(error);
    if (!refused) console.error(error);
    const message = refused?.message ?? UNEXPECTED_FAILURE;
    return Response.json(
      { message, messages: [{ error: message }] },
      { status: refused ? STATUS[refused.refusal] : 500 },
    );
  }
}

/** The same request with its body in memory. A larger body than `maxBytes` is refused before it is all read. */
export async function limited(request: Request, maxBytes: number): Promise<Request> {
  const { url, method, headers, body } = request;
  if (!body) return request;
  const tooLarge = new RefusedError("too-large", `The request is larger than ${maxBytes / MIB} MiB.`);
  if (Number(headers.get("content-length")) > maxBytes) throw tooLarge;
  const chunks: Uint8Array[] = [];
  const reader = body.getReader();
  for (let size = 0, read = await reader.read(); !read.done; read = await reader.read()) {
    size += read.value.length;
    if (size > maxBytes) throw tooLarge;
    chunks.push(read.value);
  }
  return new Request(url, { method, headers, body: Buffer.concat(chunks) });
}
