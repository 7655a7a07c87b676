import { formatLength } from "@lamella/geometry";
import { nanometersPerStep, type Pane, paneView, type Scene } from "@lamella/scene";

const MAX_PIXELS = 90;

export const nanometersPerPixel = (scene: Scene, pane: Pane): number =>
  paneView(scene, pane).zoom * nanometersPerStep(scene);

/** The longest bar of 1, 2 or 5 times a power of ten that fits. */
export function scaleBar(perPixel: number): { pixels: number; label: string } {
  const longest = MAX_PIXELS * perPixel;
  const power = 10 ** Math.floor(Math.log10(longest));
  const length = power * ([5, 2].find((factor) => factor * power <= longest) ?? 1);
  return { pixels: length / perPixel, label: formatLength(length, "nanometer") };
}
