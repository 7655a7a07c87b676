import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { joinMeshes } from "@lamella/geometry";
import { expect, test } from "vitest";
import { BALL, BALL_VOLUME, writeSegmentation } from "../../../../packages/dataset/src/testing/segmentation";
import { edgeFaults, enclosedVolume, readStl } from "../../../../packages/geometry/src/testing/meshes";
import { LAMELLA, startNode } from "../flows/testing/project";

test("mesh precomputes a layer on threads, writes one segment, and ends bad input with one line", async () => {
  const { dataset } = await writeSegmentation();
  const mesh = (options) => startNode([LAMELLA, "mesh", ".", ...options.split(" ")], dataset.path).ended;
  expect(await mesh("--layer cells --jobs 1")).toEqual({ code: 0, stdout: "cells: 2 meshes from mag 1\n", stderr: "" });
  expect(await mesh(`--segment ${BALL} -o out/ball.STL`)).toEqual({ code: 0, stdout: "", stderr: "" });
  const ball = joinMeshes([readStl(readFileSync(join(dataset.path, "out/ball.STL")))]);
  expect(edgeFaults(ball)).toEqual({ open: 0, shared: 0 });
  expect(Math.abs(enclosedVolume(ball) / BALL_VOLUME - 1)).toBeLessThan(0.03);

  const refusals = Object.entries({
    [`--segment ${BALL + 1n} -o no.stl`]: `no voxel of segment ${BALL + 1n}`,
    "--segment 7 -o no.glb": "must end in .stl, .obj or .ply",
    "--segment 7": "give both --segment and --output",
    "--segment 0 -o no.stl": "background",
  });
  for (const [options, message] of refusals) {
    const { code, stdout, stderr } = await mesh(options);
    expect([code, stdout, ...stderr.trimEnd().split("\n")]).toEqual([1, "", expect.stringContaining(message)]);
  }
  expect(existsSync(join(dataset.path, "no.stl"))).toBe(false);
});
