import { once } from "node:events";
import { join } from "node:path";
import { type Action, makeNode, makeTree, randomUuid, type ServerMessage } from "@lamella/annotation";
import { livePath, readStoredAnnotation } from "@lamella/contracts";
import { open } from "lmdb";
import { WebSocket } from "ws";
import { median, report } from "../report";
import { milliseconds, type Rig, saved } from "./rig";

/** What a click with the skeleton tool sends. */
const click = (treeId: number, id: number, isFirst: boolean): Action[] => [
  ...(isFirst ? [{ type: "addTree" as const, tree: makeTree(treeId) }] : []),
  { type: "addNodes", treeId, nodes: [makeNode(id, [id % 1000, 20, 30], { time: Date.now() })] },
  ...(isFirst ? [] : [{ type: "addEdge" as const, edge: [id - 1, id] as const }]),
];

/** LMDB as the store opens it, with one such edit under one key per durable commit. */
function bareLmdb(rig: Rig): { commit(): Promise<unknown>; close(): Promise<void> } {
  const db = open({
    path: join(rig.folder, randomUuid()),
    noSubdir: false,
    encoding: "binary",
    overlappingSync: false,
  });
  const value = Buffer.from(JSON.stringify(click(1, 2, false)));
  let count = 0;
  return { commit: () => db.put(`log/${String(count++).padStart(9, "0")}`, value), close: () => db.close() };
}

export async function benchLatency(rig: Rig): Promise<void> {
  const [id, bare] = [await rig.create(), bareLmdb(rig)];
  const [editor, other] = [await rig.connect(id), await rig.connect(id)];
  const [own, baseline]: number[][] = [[], []];
  for (let version = 1; version <= 2000; version++) {
    baseline.push(await milliseconds(bare.commit));
    own.push(
      await milliseconds(() => {
        editor.edit(click(1, version, version === 1));
        return Promise.all([saved(editor), other.until(() => other.version === version)]);
      }),
    );
  }
  await bare.close();
  report(
    "An edit acknowledged and seen by another, median ms",
    median(own),
    "a bare durable commit",
    median(baseline),
    "at most 10",
  );
  console.log(
    `  95th percentile: ${own.sort((a, b) => a - b)[Math.floor(0.95 * own.length)].toFixed(2)} ms (goal: at most 50)`,
  );
}

const [CLIENTS, ANNOTATIONS, SECONDS, ROUNDS] = [100, 20, 5, 3];

/** Commits per second of loops that each wait for their last commit. */
async function rateOf(loops: readonly (() => Promise<unknown>)[]): Promise<number> {
  const end = performance.now() + 1000 * SECONDS;
  let count = 0;
  const run = async (commit: () => Promise<unknown>): Promise<void> => {
    for (; performance.now() < end; count++) await commit();
  };
  const elapsed = await milliseconds(() => Promise.all(loops.map(run)));
  return (1000 * count) / elapsed;
}

/** It speaks the protocol but keeps no copy of the annotation, as a hundred copies would be on a hundred machines. */
async function loadClient(
  rig: Rig,
  id: string,
  treeId: number,
): Promise<{ commit(): Promise<void>; readonly count: number; close(): void }> {
  const socket = new WebSocket(rig.url + livePath(id));
  await once(socket, "open");
  socket.send(JSON.stringify({ type: "hello", grant: rig.grant(id), version: 0, pending: [] }));
  await once(socket, "message");
  let [count, awaited, acknowledge] = [0, "", (): void => undefined];
  socket.on("message", (data: Buffer) => {
    if (!data.includes(awaited)) return;
    const message: ServerMessage = JSON.parse(data.toString());
    if (message.type === "refused") throw new Error(message.reason);
    acknowledge();
  });
  return {
    get count() {
      return count;
    },
    commit: () =>
      new Promise((resolve) => {
        [awaited, acknowledge] = [crypto.randomUUID(), resolve];
        const actions = click(treeId, 1_000_000 * treeId + count, count++ === 0);
        socket.send(JSON.stringify({ type: "commit", transaction: { id: awaited, kind: "edit", actions } }));
      }),
    close: () => socket.close(),
  };
}

export async function benchThroughput(rig: Rig): Promise<void> {
  const [own, baseline]: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    const bare = bareLmdb(rig);
    baseline.push(await rateOf(Array(CLIENTS).fill(bare.commit)));
    await bare.close();
    const ids = await Promise.all(Array.from({ length: ANNOTATIONS }, () => rig.create()));
    const clients = await Promise.all(
      Array.from({ length: CLIENTS }, (_, index) => loadClient(rig, ids[index % ANNOTATIONS], index + 1)),
    );
    own.push(await rateOf(clients.map(({ commit }) => commit)));
    for (const [index, id] of ids.entries()) {
      const acknowledged = clients.reduce((sum, { count }, at) => sum + (at % ANNOTATIONS === index ? count : 0), 0);
      const { annotation, version } = await readStoredAnnotation(rig.access, id);
      if (version !== acknowledged || annotation.skeleton.statistics.nodeCount !== acknowledged)
        throw new Error(`${acknowledged} edits were acknowledged, but the annotation is at version ${version}`);
    }
    for (const client of clients) client.close();
  }
  report(
    "100 clients on 20 annotations, commits/s, none lost",
    median(own),
    "bare LMDB with 100 writers",
    median(baseline),
    "at least 0.2",
  );
}
