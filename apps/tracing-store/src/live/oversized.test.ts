import { once } from "node:events";
import { clientMessageSchema, transactionSchema } from "@lamella/annotation";
import { livePath } from "@lamella/contracts";
import { afterAll, expect, test } from "vitest";
import { WebSocket } from "ws";
import { groupsSchema } from "../compatible/schemas";
import { startStore } from "../testing/running-store";

const store = await startStore();
afterAll(() => store.stop());

const hello = (pending) => ({ type: "hello", grant: "", version: null, pending });
const edit = (actions) => ({ id: "a", kind: "edit", actions });
const bad = Array(100).fill(null);

test("a huge hello ends the socket unread", async () => {
  const socket = new WebSocket(store.url + livePath((await store.create()).id));
  await once(socket, "open");
  socket.on("error", () => undefined).send(JSON.stringify(hello(["a".repeat(2 ** 20)])));
  // 1009 is "too big". 1006 is a line that was cut before that arrived.
  expect([1006, 1009]).toContain((await once(socket, "close"))[0]);
});

test.each([
  ["too many pending ids", clientMessageSchema, hello(Array(10_001).fill(0)), "too_big", "pending"],
  ["bad actions", transactionSchema, edit(bad), "invalid_type", "actions.0"],
  ["bad ids", transactionSchema, edit([{ type: "removeNodes", ids: [1, ...bad] }]), "invalid_type", "actions.0.ids.1"],
  ["bad groups", groupsSchema, bad, "invalid_type", "0"],
])("%s cost one issue", (_, schema, value, code, path) => {
  const { issues } = schema.safeParse(value).error;
  expect(issues.map((issue) => [issue.code, issue.path.join(".")])).toEqual([[code, path]]);
});
