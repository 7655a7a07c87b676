import type { Actor } from "@lamella/catalog";
import type { Services } from "../server/services";

/** WEBKNOSSOS keeps everything in an organization. A Lamella is one. */
export const ORGANIZATION = "lamella";

export interface Call<Caller = Actor> extends Services {
  readonly request: Request;
  readonly query: URLSearchParams;
  readonly actor: Caller;
  /** What stands for `:id` in the route's path. */
  readonly id: string;
}

/** By method and path below /api/v14, such as `GET annotations/:id/info`. */
export type Routes<Caller = Actor> = Record<string, (call: Call<Caller>) => Promise<Response>>;

/** The data-store under the name by which the client reached this server, since the client will send its token there. */
export function dataStoreOf({ headers }: Request): { name: string; url: string; allowsUpload: boolean } {
  const scheme = headers.get("x-forwarded-proto")?.startsWith("https") ? "https" : "http";
  return {
    name: "lamella",
    url: `${scheme}://${headers.get("x-forwarded-host") ?? headers.get("host")}`,
    allowsUpload: false,
  };
}
