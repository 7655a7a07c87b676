import { expect, test } from "vitest";
import { signGrant, verifyGrant } from "./grant-signing";

const grant = { kind: "dataset", datasetId: "a".repeat(24), directory: "cortex" };

test("a grant is accepted only whole, under its own secret and in its time", () => {
  const token = signGrant(grant, "secret");
  expect(verifyGrant(token, "secret")).toMatchObject(grant);
  const swapped = `${signGrant({ kind: "service" }, "other").split(".")[0]}.${token.split(".")[1]}`;
  for (const bad of [swapped, token.slice(0, -1), token.split(".")[0], "", undefined, signGrant(grant, "secret", -1)]) {
    expect(verifyGrant(bad, "secret")).toBeUndefined();
  }
  expect(verifyGrant(token, "other")).toBeUndefined();
});
