import { truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { emptyLayer } from "../testing/layers";
import { randomValues } from "../testing/values";

const WHOLE = { topLeft: [-3, 5, 0], size: [1100, 1000, 64] };
const PARTS = [0, 300, 970].map((at) => ({ topLeft: [at, at + 5, at % 50], size: [70, 30, 9] }));

test("a box that several threads read holds every voxel, and a damaged file fails it", async () => {
  const { layer } = await emptyLayer();
  const view = await layer.addMag(1, { chunksPerShard: [8, 8, 2] });
  const expected = new Uint8Array(1100 * 1000 * 64);
  for (const box of PARTS) {
    const [[left, top, front], data] = [box.topLeft, randomValues("uint8", 70 * 30 * 9)];
    await view.write(data, box, { allowResize: true });
    for (let row = 0; row < 30 * 9; row++) {
      const at = ((front + Math.floor(row / 30)) * 1000 + top - 5 + (row % 30)) * 1100 + left + 3;
      expected.set(data.subarray(row * 70, (row + 1) * 70), at);
    }
  }
  // The first read may end before a helper has started.
  for (let round = 0; round < 12; round++) expect(Buffer.compare((await view.read(WHOLE)).data, expected)).toBe(0);
  const shard = join(view.path, "c/0/3/3/0");
  truncateSync(shard, 3000);
  await expect(view.read(WHOLE)).rejects.toThrow(`${shard} is damaged`);
});
