import type { Box } from "@lamella/geometry";
import type { PaneView, Pixel, Scene } from "@lamella/scene";
import { type BoxLine, boxLinesIn, pixelBetween } from "./box-lines";

/** How far beside a line, in CSS pixels, the pointer still holds it. */
const REACH = 6;

export interface BoxGrip<B extends Box> {
  readonly box: B;
  /** The line under the pointer, or at a corner the two that meet there. */
  readonly lines: readonly BoxLine[];
}

function distanceTo({ from, to }: BoxLine, [x, y]: Pixel): number {
  const [across, down] = [to[0] - from[0], to[1] - from[1]];
  const share = ((x - from[0]) * across + (y - from[1]) * down) / (across ** 2 + down ** 2) || 0;
  const nearest = pixelBetween(from, to, Math.min(1, Math.max(0, share)));
  return Math.hypot(x - nearest[0], y - nearest[1]);
}

/** The box whose outline is nearest to a pixel. Where outlines lie on each other, `favourite` wins. */
export function gripAt<B extends Box>(
  scene: Scene,
  view: PaneView,
  pixel: Pixel,
  boxes: readonly B[],
  favourite?: B,
): BoxGrip<B> | undefined {
  const linesOf = boxLinesIn(scene, view);
  const near = boxes
    .flatMap((box) => linesOf(box).map((line) => ({ box, line, distance: distanceTo(line, pixel) })))
    .filter(({ distance }) => distance <= REACH)
    .sort((a, b) => a.distance - b.distance);
  const first = near.find(({ box }) => box === favourite) ?? near.at(0);
  if (!first) return undefined;
  const second = near.find(({ box, line }) => box === first.box && line.face?.axis !== first.line.face?.axis);
  return { box: first.box, lines: second ? [first.line, second.line] : [first.line] };
}
