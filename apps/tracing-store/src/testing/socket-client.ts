import { SyncClient } from "@lamella/annotation";
import { livePath } from "@lamella/contracts";
import { WebSocket } from "ws";
import { grantFor } from "./running-store";

/** A `SyncClient` on a real socket, whose line can be cut. Give it an earlier client's `kept` to act out a reload. */
export async function connectClient(store, id, { letter = "a", access = "write", kept = new Map() } = {}) {
  const line = { isCut: false, access, socket: undefined, beforeLoad: undefined };
  const refusals = [];
  const client = new SyncClient({
    timing: { renewMs: 5000, firstRetryMs: 5, longestRetryMs: 20 },
    onRefused: (transaction, reason) => refusals.push({ transaction, reason }),
    outbox: {
      list: async () => [...kept.values()],
      add: (transaction) => kept.set(transaction.id, transaction),
      remove: (key) => kept.delete(key),
    },
    transport: {
      grant: async () => (line.isCut ? Promise.reject(new Error("cut")) : grantFor(id, letter, line.access)),
      async load(version) {
        await line.beforeLoad?.();
        return (await store.load(id, version)).annotation;
      },
      voxels: (version) => store.voxels(id, version),
      connect(events) {
        const socket = new WebSocket(store.url + livePath(id));
        line.socket = socket;
        socket.on("open", events.opened).on("close", events.closed).on("error", events.closed);
        socket.on("message", (data) => events.message(JSON.parse(data)));
        return {
          send: (message) => socket.readyState === socket.OPEN && socket.send(JSON.stringify(message)),
          close: () => socket.close(),
        };
      },
    },
  });
  await client.start();
  await client.until(() => client.isReady);
  return Object.assign(client, {
    kept,
    line,
    refusals,
    saved: () => client.until(() => client.connection === "online" && client.pendingCount === 0),
    cut() {
      line.isCut = true;
      line.socket.terminate();
      return client.until(() => client.connection === "offline");
    },
  });
}
