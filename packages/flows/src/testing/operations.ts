import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { taskableOperation, taskableOperationCls } from "../index";

/** Tasks in other threads and processes tell the test what they did through lines in a file. */
export const linesOf = (log) => (existsSync(log) ? readFileSync(log, "utf8").split("\n").slice(0, -1) : []);
const note = (log, line) => appendFileSync(log, `${line}\n`);

export const echo = taskableOperation(function echo(value) {
  return value;
});

export const record = taskableOperation(function record(log, line) {
  note(log, line);
  return line;
});

export const recordSpan = taskableOperation(async function recordSpan(log, name, delay) {
  note(log, `start ${name}`);
  await setTimeout(delay);
  note(log, `end ${name}`);
});

export const flaky = taskableOperation(
  function flaky(log, failures) {
    note(log, "attempt");
    if (linesOf(log).length <= failures) throw new RangeError("not yet");
    return "at last";
  },
  { retries: 2, backoffSec: 0.01 },
);

export const overrun = taskableOperation(() => new Promise(() => {}), {
  operationName: "overrun",
  runtimeLimitSec: 0.1,
});

export const spinWithLimit = taskableOperation(() => spinUntil(() => false), {
  operationName: "spinWithLimit",
  runtimeLimitSec: 0.1,
});

function spinUntil(done) {
  while (!done()) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
}

/** Blocks its thread. */
export const block = taskableOperation(function block(log, seconds) {
  note(log, "blocked");
  const end = Date.now() + seconds * 1000;
  spinUntil(() => Date.now() > end);
});

export const exit = taskableOperation(() => process.exit(3), { operationName: "exit" });
export const returnFunction = taskableOperation(() => ({ call: () => 1 }), { operationName: "returnFunction" });
export const onGpu = taskableOperation((log) => note(log, "gpu"), {
  operationName: "onGpu",
  tags: ["gpu", "high-mem"],
});

export const Scale = taskableOperationCls(
  class Scale {
    constructor(factor) {
      this.factor = factor;
    }

    call(value) {
      return value * this.factor;
    }
  },
);
