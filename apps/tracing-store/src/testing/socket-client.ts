import { SyncClient } from "@lamella/annotation";
import { livePath } from "@lamella/contracts";
import { WebSocket } from "ws";
import { grantFor } from "./running-store";

/**
 * One direction of a line. In rough weather it delays messages, in order, and now and then loses all from some point on
 * until the connection ends, as TCP does.
 */
function lane(weather, deliver, end) {
  if (!weather) return deliver;
  let [last, isLosing] = [Promise.resolve(), false];
  return (message) => {
    if (weather.isRough && !isLosing && weather.random(300) === 0) {
      isLosing = true;
      setTimeout(end, 20);
    }
    if (isLosing) return;
    const delay =
      weather.isRough && weather.random(8) === 0 && new Promise((resume) => setTimeout(resume, weather.random(15)));
    last = Promise.all([last, delay]).then(() => deliver(message));
  };
}

/** A `SyncClient` on a real socket, whose line can be cut. Give it an earlier client's `kept` to act out a reload. */
export async function connectClient(
  store,
  id,
  { letter = "a", access = "write", kept = new Map(), weather = undefined } = {},
) {
  const line = { isCut: false, access, socket: undefined, beforeLoad: undefined, sent: [] };
  const everSent = new Set();
  const refusals = [];
  const client = new SyncClient({
    timing: { renewMs: 5000, firstRetryMs: 5, longestRetryMs: 20 },
    onRefused: (transaction, reason) => refusals.push({ transaction, reason }),
    outbox: {
      list: async () => [...kept.values()],
      add: (transaction) => everSent.add(transaction.id) && kept.set(transaction.id, transaction),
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
        const end = () => socket.terminate();
        socket.on(
          "message",
          lane(weather, (data) => events.message(JSON.parse(data)), end),
        );
        const send = lane(weather, (text) => socket.readyState === socket.OPEN && socket.send(text), end);
        return {
          send(message) {
            line.sent.push(message);
            send(JSON.stringify(message));
            if (weather?.isRough && message.type === "commit" && weather.random(10) === 0)
              send(JSON.stringify(message));
          },
          close: () => socket.close(),
        };
      },
    },
  });
  client.start();
  await client.until(() => client.isReady);
  return Object.assign(client, {
    kept,
    everSent,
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
