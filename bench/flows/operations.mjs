import { taskableOperation } from "lamella/flows";

export const noop = taskableOperation((/** @type {number} */ _index) => undefined, { operationName: "noop" });

/** A fixed amount of arithmetic, about a fifth of a second. */
export const compute = taskableOperation(
  (/** @type {number} */ seed) => {
    let state = seed + 1;
    for (let round = 0; round < 100_000_000; round++) state = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d);
    return state;
  },
  { operationName: "compute" },
);
