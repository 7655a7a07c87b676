import fc from "fast-check";
import { expect, test } from "vitest";
import { Atlas } from "./atlas";

const source = { dtype: "uint8", channel: 0 };
const buckets = Array.from({ length: 400 }, (_, serial) => ({ serial, voxels: new Uint8Array(4) }));

/** Stands in for the GPU: it remembers which voxels were last copied to each corner of each texture. */
function recordingRenderer() {
  const contents = new Map();
  return {
    copies: 0,
    initTexture: (texture) => contents.set(texture, new Map()),
    copyTextureToTexture(staging, texture, _, corner) {
      const { width, height, depth } = texture.image;
      if (corner.x >= width || corner.y >= height || corner.z >= depth) throw new Error("Outside the texture");
      contents.get(texture).set(corner.toArray().join(), staging.image.data.buffer);
      this.copies++;
    },
    at: (texture, place) => contents.get(texture).get(place.map((part) => part * 32).join()),
  };
}

test("whatever was shown before, each bucket on show lies where the page table will say", () => {
  const view = fc.tuple(fc.nat(250), fc.integer({ min: 1, max: 150 }));
  const property = fc.property(fc.array(view, { maxLength: 12 }), (views) => {
    const [atlas, renderer] = [new Atlas(source), recordingRenderer()];
    for (const [first, count] of views) {
      const shown = buckets.slice(first, first + count);
      atlas.hold(renderer, new Set(shown), count, 150);
      const misplaced = shown.filter(
        ({ serial, voxels }) => renderer.at(atlas.texture, atlas.placeOf(serial)) !== voxels.buffer,
      );
      expect(misplaced).toEqual([]);
      const { width, height, depth } = atlas.texture.image;
      expect((width * height * depth) / 32 ** 3).toBeLessThan(150 + 64);
    }
  });
  fc.assert(property, { seed: 7 });
});

test("a pan uploads only the buckets that come into view", () => {
  const [atlas, renderer] = [new Atlas(source), recordingRenderer()];
  for (let first = 0; first <= 300; first += 10)
    atlas.hold(renderer, new Set(buckets.slice(first, first + 100)), 100, 1000);
  expect(renderer.copies).toBe(400);
});
