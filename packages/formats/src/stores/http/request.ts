import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { setTimeout } from "node:timers/promises";
import { codeOf, Denied, FormatError, messageOf } from "../../errors";
import { type Answer, MAX_RESPONSE_BYTES } from "../remote-file";
import { checkWrittenAddress, publicLookup } from "./addresses";

const MAX_REDIRECTS = 5;
const SILENCE_MS = 30_000;
const DEADLINE_MS = 10 * 60_000;
const RETRY_PAUSES_MS = [100, 400, 1600];

const agentsWith = (options: http.AgentOptions): Readonly<Record<string, http.Agent | undefined>> => ({
  "http:": new http.Agent({ keepAlive: true, maxSockets: 16, ...options }),
  "https:": new https.Agent({ keepAlive: true, maxSockets: 16, ...options }),
});

/** Two pools, so that a guarded request never takes over a socket that was opened unchecked. */
const AGENTS = { any: agentsWith({}), publicOnly: agentsWith({ lookup: publicLookup }) };

/** Whether only public addresses may be reached. Asked for every connection. */
type Guarded = () => boolean;

/** Without the password and the query, which often holds a token. */
const shown = ({ origin, pathname }: URL): string => origin + pathname;

function send(url: URL, range: string | undefined, publicOnly: boolean): Promise<IncomingMessage> {
  const agent = AGENTS[publicOnly ? "publicOnly" : "any"][url.protocol];
  if (!agent) throw new FormatError(`A redirect to a ${url.protocol} URL is not followed`);
  if (publicOnly) checkWrittenAddress(url);
  const headers = { "user-agent": "Lamella", "accept-encoding": "identity", ...(range && { range }) };
  const options = { agent, headers, timeout: SILENCE_MS, signal: AbortSignal.timeout(DEADLINE_MS) };
  return new Promise((resolve, reject) => {
    const request = (url.protocol === "https:" ? https : http).get(url, options, resolve);
    request.on("timeout", () => request.destroy(new Error(`no answer for ${SILENCE_MS / 1000} s`)));
    request.on("error", reject);
  });
}

async function bodyOf(response: IncomingMessage, url: URL): Promise<Uint8Array> {
  const parts: Buffer[] = [];
  let length = 0;
  for await (const part of response as AsyncIterable<Buffer>) {
    parts.push(part);
    length += part.length;
    if (Math.max(length, Number(response.headers["content-length"] ?? 0)) > MAX_RESPONSE_BYTES) {
      throw new FormatError(`${shown(url)} exceeds the limit of 1 GiB for one request: its server must support ranges`);
    }
  }
  return Buffer.concat(parts);
}

async function getOnce(first: URL, range: string | undefined, guarded: Guarded): Promise<Answer | undefined> {
  for (let url = first, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await send(url, range, guarded());
    const { statusCode: status = 0, headers } = response;
    if (status === 200 || status === 206) {
      return {
        body: await bodyOf(response, first),
        contentRange: status === 206 ? (headers["content-range"] ?? "") : undefined,
        contentEncoding: headers["content-encoding"],
        validator: headers.etag ?? headers["last-modified"] ?? "",
      };
    }
    response.on("error", () => undefined).resume();
    // S3 says "forbidden" for a missing file to whoever may not list the bucket.
    if (status === 404 || (status === 403 && headers.server === "AmazonS3")) return undefined;
    // An empty file has no range at all.
    if (status === 416 && range) return getOnce(first, undefined, guarded);
    if (status === 408 || status === 429 || status >= 500) throw new Error(`it answered with status ${status}`);
    if (status < 300 || status >= 400 || !headers.location) {
      throw new (status === 403 ? Denied : FormatError)(
        `${shown(first)} cannot be read: it answered with status ${status}`,
      );
    }
    url = new URL(headers.location, url);
  }
  throw new FormatError(`${shown(first)} redirects more than ${MAX_REDIRECTS} times`);
}

/** Tries again after a failure that may pass. Undefined if there is no such file. */
export async function httpGet(url: URL, range: string | undefined, guarded: Guarded): Promise<Answer | undefined> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await getOnce(url, range, guarded);
    } catch (cause) {
      if (cause instanceof FormatError) throw cause;
      if (attempt === RETRY_PAUSES_MS.length || codeOf(cause) === "ENOTFOUND") {
        throw new Error(`${shown(url)} cannot be read: ${messageOf(cause) || codeOf(cause)}`, { cause });
      }
      await setTimeout(RETRY_PAUSES_MS[attempt]);
    }
  }
}
