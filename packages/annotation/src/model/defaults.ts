import type { Vec3 } from "@lamella/geometry";
import type { Color, SkeletonNode, Tree } from "./values";

const GOLDEN_RATIO = 0.618_033_988_75;

/** A bright colour that differs clearly from those of neighbouring ids. */
export function colorForId(id: number): Color {
  const hue = ((id * GOLDEN_RATIO + 0.46) % 1) * 6;
  const channel = (offset: number): number => {
    const sector = (offset + hue) % 6;
    return Math.round(255 * (1 - 0.85 * Math.max(0, Math.min(sector, 4 - sector, 1)))) / 255;
  };
  return [channel(5), channel(3), channel(1)];
}

export const makeTree = (id: number, given: Partial<Tree> = {}): Tree => ({
  name: `Tree ${id}`,
  color: colorForId(id),
  groupId: null,
  visible: true,
  edgesVisible: true,
  type: "DEFAULT",
  metadata: [],
  ...given,
  id,
});

export const makeNode = (id: number, position: Vec3, given: Partial<SkeletonNode> = {}): SkeletonNode => ({
  radius: 1,
  rotation: [0, 0, 0],
  viewport: 0,
  mag: 0,
  bitDepth: 0,
  interpolation: false,
  time: 0,
  additionalCoordinates: [],
  ...given,
  id,
  position,
});
