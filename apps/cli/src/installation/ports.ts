import { randomInt } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as delay } from "node:timers/promises";

/** Listens for a moment, and returns the port it got. */
async function probe(host: string, port: number): Promise<number> {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen({ host, port }), "listening");
  const address = server.address() as AddressInfo;
  await once(server.close(), "close");
  return address.port;
}

const handedOut = new Set<number>();

/**
 * A free port on 127.0.0.1. It lies below the range from which systems serve outgoing connections, so none of those
 * can take it while its service restarts.
 */
export async function freePort(): Promise<number> {
  for (let attempt = 0; ; attempt++) {
    const port = randomInt(20_000, 32_000);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    try {
      return await probe("127.0.0.1", port);
    } catch (error) {
      if (attempt > 100) throw error;
    }
  }
}

/** Throws unless a service can listen there. For port 0 it returns a free one. */
export async function checkPort(host: string, port: number): Promise<number> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await probe(host, port);
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      if (code === "EACCES") throw new Error(`This user may not listen on port ${port}. Choose another with --port.`);
      if (code !== "EADDRINUSE") throw new Error(`Cannot listen on ${host}: ${message}. Check --host.`, { cause });
      // The children of a server that was just killed need a moment to notice.
      if (attempt === 10) throw new Error(`Port ${port} on ${host} is in use. Choose another with --port.`);
      await delay(100);
    }
  }
}
