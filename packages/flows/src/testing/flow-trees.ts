import fc from "fast-check";
import { Dependency, flowSchema } from "../index";
import { recordSpan } from "./operations";

/** A flow's body: tasks, nested flows, and waits for everything or for some of the earlier steps. */
export const { body: flowTree } = fc.letrec((tie) => ({
  body: fc.record({ isAsync: fc.boolean(), steps: fc.array(tie("step"), { maxLength: 6 }) }),
  step: fc.oneof(
    { maxDepth: 3 },
    { weight: 4, arbitrary: fc.record({ delay: fc.nat(3), shared: fc.option(fc.nat(2), { freq: 2 }) }) },
    { weight: 2, arbitrary: fc.record({ flow: tie("body") }) },
    { weight: 1, arbitrary: fc.constant({ wait: "all" }) },
    { weight: 2, arbitrary: fc.record({ wait: fc.array(fc.nat(), { maxLength: 2 }) }) },
  ),
}));

const taskName = (step, path) => (step.shared === 0 ? "shared" : path);
const awaitedOf = (wait, earlier) =>
  wait === "all" ? earlier : earlier.length ? wait.map((i) => earlier[i % earlier.length]) : [];

function* items({ steps }, log, path) {
  const yielded = [];
  for (const [index, step] of steps.entries()) {
    if (step.wait) {
      yield new Dependency(step.wait === "all" ? undefined : awaitedOf(step.wait, yielded));
      continue;
    }
    const name = `${path}.${index}`;
    yielded.push(
      step.flow
        ? flowOf(step.flow, log, name)
        : recordSpan.makeTask(log, taskName(step, name), step.shared === 0 ? 2 : step.delay),
    );
    yield yielded.at(-1);
  }
}

const syncFlow = flowSchema(items);
const asyncFlow = flowSchema(async function* (...args) {
  yield* items(...args);
});

export const flowOf = (tree, log, path = "root") => (tree.isAsync ? asyncFlow : syncFlow)(tree, log, path);

/** The model: each place where a task is yielded, with the names of the tasks that must have ended by then. */
export function placesOf({ steps }, path = "root", inherited = []) {
  const groups = [];
  let after = inherited;
  for (const [index, step] of steps.entries()) {
    const name = `${path}.${index}`;
    if (step.wait)
      after = [...after, ...awaitedOf(step.wait, groups).flatMap((group) => group.map((place) => place.name))];
    else groups.push(step.flow ? placesOf(step.flow, name, after) : [{ name: taskName(step, name), after }]);
  }
  return groups.flat();
}
