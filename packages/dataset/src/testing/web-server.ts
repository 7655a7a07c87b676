import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { onTestFinished } from "vitest";

interface Habits {
  readonly ranges?: boolean;
  readonly gzip?: boolean;
  /** Returns true if it has answered. */
  readonly intercept?: (request: IncomingMessage, response: ServerResponse) => unknown;
}

/** Serves a folder on loopback until the test ends. */
export async function serveFolder(folder: string, { ranges = true, gzip = false, intercept }: Habits = {}) {
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    requests.push(request);
    if (intercept?.(request, response)) return;
    const path = join(folder, decodeURIComponent(new URL(request.url ?? "", "http://localhost").pathname));
    if (!existsSync(path) || !statSync(path).isFile()) return void response.writeHead(404).end();
    const bytes = gzip ? gzipSync(readFileSync(path)) : readFileSync(path);
    const headers = { etag: `"${statSync(path).mtimeMs}"`, ...(gzip && { "content-encoding": "gzip" }) };
    const [first, last] = (ranges && request.headers.range?.match(/\d+/g)?.map(Number)) || [];
    if (first === undefined) return void response.writeHead(200, headers).end(bytes);
    const part = bytes.subarray(first, last + 1);
    const range = `bytes ${first}-${first + part.length - 1}/${bytes.length}`;
    response.writeHead(206, { ...headers, "content-range": range }).end(part);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests };
}
