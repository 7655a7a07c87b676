import { add, norm, scale, subtract, type Vec3 } from "@lamella/geometry";
import { between, type Random, randomDirection } from "./random";
import type { Tissue } from "./tissue";

/** A small round thing that darkens the image. Lengths are in steps of the tissue's grid. */
export interface Detail {
  /** A vesicle is a ring, a grain a dot; a synapse thickens the membranes that cross it. */
  readonly kind: "vesicle" | "grain" | "synapse";
  readonly center: Vec3;
  readonly radius: number;
  readonly darkness: number;
}

const VESICLE_RADIUS = 1.25;

const squaredDistance = (a: Vec3, b: Vec3): number => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;

function* boutonDetails({ neurites, boutons }: Tissue, random: Random): Generator<Detail> {
  for (const { center, radius, id } of boutons) {
    const facing = randomDirection(random);
    yield { kind: "synapse", center: add(center, scale(facing, radius)), radius: radius * 0.9, darkness: 105 };
    const placed: Vec3[] = [];
    for (let attempt = 0; attempt < radius ** 3; attempt++) {
      const spot = add(center, scale(randomDirection(random), 1.5 * radius * random() ** 0.45));
      if (neurites.owner[neurites.indexAt(spot)] !== id || neurites.clearance(spot) > -0.5) continue;
      if (placed.some((other) => squaredDistance(other, spot) < (2.3 * VESICLE_RADIUS) ** 2)) continue;
      placed.push(spot);
      yield { kind: "vesicle", center: spot, radius: VESICLE_RADIUS, darkness: between(random, 55, 80) };
    }
  }
}

/** Rows of grains beside a neurite's centre line: dots where it is cut across, and lines where it is cut along. */
function* microtubules({ shafts }: Tissue, random: Random): Generator<Detail> {
  for (const path of shafts) {
    for (let count = 0; count < path[0].radius ** 2 / 9; count++) {
      const offset = scale(randomDirection(random), 0.9 * random() ** 0.3);
      const points = path.map(({ center, radius }) => add(center, scale(offset, radius)));
      for (let i = 1; i < points.length; i++) {
        const leg = subtract(points[i], points[i - 1]);
        for (let t = 0, step = 0.8 / norm(leg); t < 1; t += step) {
          yield { kind: "grain", center: add(points[i - 1], scale(leg, t)), radius: 0.85, darkness: 30 };
        }
      }
    }
  }
}

/** Stray vesicles and granules everywhere. */
function* debris({ neurites: { size } }: Tissue, random: Random): Generator<Detail> {
  for (let count = 0; count < 9000; count++) {
    const center: Vec3 = [random() * size[0], random() * size[1], random() * size[2]];
    if (count % 4 === 0) yield { kind: "vesicle", center, radius: between(random, 1.2, 2.4), darkness: 60 };
    else yield { kind: "grain", center, radius: between(random, 0.8, 1.3), darkness: 55 };
  }
}

/** How far from its centre a detail shows. */
export const extentOf = ({ kind, radius }: Detail): number => (kind === "vesicle" ? radius + 0.6 : radius);

/** The details that each plane of the grid cuts. */
export function detailsByPlane(tissue: Tissue, random: Random): Detail[][] {
  const planes = Array.from({ length: tissue.neurites.size[2] }, (): Detail[] => []);
  for (const make of [boutonDetails, microtubules, debris]) {
    for (const detail of make(tissue, random)) {
      const [z, extent] = [detail.center[2], extentOf(detail)];
      for (let plane = Math.ceil(z - extent); plane <= z + extent; plane++) planes[plane]?.push(detail);
    }
  }
  return planes;
}
