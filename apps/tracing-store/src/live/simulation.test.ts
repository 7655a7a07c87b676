import { once } from "node:events";
import { Annotation, applyActions, toPlain } from "@lamella/annotation";
import { allBuckets, randomEdit, randomVolumeEdit, seededRandom, unlessRefused } from "@lamella/annotation/testing";
import { livePath } from "@lamella/contracts";
import { afterAll, expect, test } from "vitest";
import { WebSocket } from "ws";
import { grantFor, startStore } from "../testing/running-store";
import { connectClient } from "../testing/socket-client";

const store = await startStore();
afterAll(() => store.stop());

const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));
/** An edit may be refused, and a load may meet a server that is restarting. */
const unlessRefusedOrDown = (error) => expect(["ActionError", "TypeError", "TracingStoreError"]).toContain(error.name);

async function wholeLog(id) {
  const socket = new WebSocket(store.url + livePath(id));
  await once(socket, "open");
  socket.send(JSON.stringify({ type: "hello", grant: grantFor(id), version: 0, pending: [] }));
  const { missed } = JSON.parse((await once(socket, "message"))[0]);
  socket.close();
  return missed;
}

/** Knows nothing of snapshots, lineages or loading: a version is the list of the edits that lead to it. */
function plainReplay(log) {
  const paths = [[]];
  for (const { transaction } of log)
    paths.push(transaction.kind === "restore" ? paths[transaction.version] : [...paths.at(-1), transaction.actions]);
  const annotation = new Annotation();
  for (const actions of paths.at(-1)) applyActions(annotation, actions);
  return annotation;
}

const whole = async (annotation) => [toPlain(annotation), await allBuckets(annotation)];

test.each([1, 2, 3])(
  "five clients end equal to the server and to a plain replay, through delays, drops, repeats, cuts, reloads, undos, restores and restarts (seed %i)",
  async (seed) => {
    const { id } = await store.create();
    const [random, weather] = [seededRandom(seed), { random: seededRandom(-seed), isRough: true }];
    const join = (index, kept) => connectClient(store, id, { letter: "abcde"[index], kept, weather });
    const crowd = await Promise.all([0, 1, 2, 3, 4].map((index) => join(index)));
    const [sent, refused, working] = [new Set(), [], []];
    const noteSent = () => {
      for (const client of crowd) for (const key of client.everSent) sent.add(key);
    };
    for (let step = 0; step < 500; step++) {
      const index = random(crowd.length);
      const client = crowd[index];
      const roll = random(200);
      const meanwhile = (work) => working.push(work.catch(unlessRefusedOrDown));
      if (roll < 1) await store.restart();
      else if (roll < 6) client.line.socket.terminate();
      else if (roll < 8) {
        await Promise.all(working);
        client.stop();
        noteSent();
        refused.push(...client.refusals);
        crowd[index] = await join(index, new Map(client.kept));
      } else if (roll < 10) unlessRefused(() => client.restore(Math.max(0, client.version - random(10))));
      else if (roll < 35) meanwhile(client.reverse(random(3) ? "undo" : "redo"));
      else if (roll < 50) meanwhile(allBuckets(client.annotation));
      else if (roll < 53 && client.pendingCount === 0) client.annotation.buckets.trim(200);
      else if (roll < 130)
        unlessRefused(() => meanwhile(client.editVoxels(randomVolumeEdit(client.annotation, random, client.nextId))));
      else unlessRefused(() => client.edit(randomEdit(client.annotation, random, client.nextId)));
      if (random(2) === 0) await pause(random(5));
    }
    weather.isRough = false;
    await Promise.all(working);
    for (const client of crowd) await client.saved();
    noteSent();
    refused.push(...crowd.flatMap((client) => client.refusals));

    const log = await wholeLog(id);
    const expected = await whole(plainReplay(log));
    expect(await whole((await store.load(id)).annotation)).toEqual(expected);
    for (const client of crowd) {
      await client.until(() => client.version === log.length);
      expect(await whole(client.annotation)).toEqual(expected);
      client.stop();
    }
    const answered = [...log, ...refused].filter(({ transaction }) => transaction.kind !== "restore");
    expect(answered.map(({ transaction }) => transaction.id).sort()).toEqual([...sent].sort());
    expect(
      log.filter(({ transaction }) => transaction.actions?.some(({ type }) => type === "paint")).length,
    ).toBeGreaterThan(20);
  },
);
