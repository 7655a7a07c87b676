import { boxRelativeTo, intersectBoxes, multiply, type Vec3, type Voxels } from "@lamella/geometry";
import { type Interpolation, type Value, WINDOW_FILTERS } from "./interpolation";

/** One window at a time, for any type and factors. This is the definition that the SIMD kernels must match. */
export function reducePlainly(source: Voxels, target: Voxels, factors: Vec3, interpolation: Interpolation): void {
  const { channels, dtype, data } = source;
  const [width, height] = source.box.size;
  const output: Record<number, Value> = target.data;
  const filter = WINDOW_FILTERS[interpolation];
  const { topLeft, size } = target.box;
  let next = 0;
  for (let k = 0; k < size[2]; k++) {
    for (let j = 0; j < size[1]; j++) {
      for (let i = 0; i < size[0]; i++) {
        const corner = multiply([topLeft[0] + i, topLeft[1] + j, topLeft[2] + k], factors);
        const inside = intersectBoxes({ topLeft: corner, size: factors }, source.box);
        const { topLeft: from, size: extent } = boxRelativeTo(inside, source.box.topLeft);
        for (let channel = 0; channel < channels; channel++) {
          const window: Value[] = [];
          for (let z = from[2]; z < from[2] + extent[2]; z++) {
            for (let x = from[0]; x < from[0] + extent[0]; x++) {
              for (let y = from[1]; y < from[1] + extent[1]; y++) {
                window.push(data[((z * height + y) * width + x) * channels + channel]);
              }
            }
          }
          output[next++] = filter(window, dtype);
        }
      }
    }
  }
}
