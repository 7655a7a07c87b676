// The <transform> element, which says how an NML's positions were moved on export.
import {
  chainTransforms,
  IDENTITY,
  type PointTransform,
  perAxis,
  type TransformStep,
  transformOf,
  type Vec3,
} from "@lamella/geometry";
import { z } from "zod";
import type { XmlElement } from "./xml-reader";
import { closeTag, emptyTag, openTag } from "./xml-writer";

/** A step of a layer's transform, or the way back through it. */
export interface DirectedStep {
  readonly step: TransformStep;
  readonly isInverted: boolean;
}

const transformOfOne = ({ step, isInverted }: DirectedStep): PointTransform =>
  isInverted ? transformOf([step]).inverse : transformOf([step]);

export const transformAlong = (steps: readonly DirectedStep[]): PointTransform =>
  chainTransforms(steps.map(transformOfOne));

/** One element for each spline, and one for each run of affines. Landmarks lead from stored to exported positions. */
export function* transformLines(steps: readonly DirectedStep[]): Generator<string> {
  for (let at = 0, start = 0; at < steps.length; at++) {
    const { step, isInverted } = steps[at];
    if (step.type === "affine" && steps[at + 1]?.step.type === "affine") continue;
    const run = steps.slice(start, at + 1);
    start = at + 1;
    if (step.type === "affine") {
      const matrix = JSON.stringify([...(transformAlong(run).matrix ?? IDENTITY), 0, 0, 0, 1]);
      yield emptyTag(2, "transform", { type: "affine", matrix, positionsAreTransformed: true });
      continue;
    }
    const [source, target] = isInverted ? [step.target, step.source] : [step.source, step.target];
    const attributes = { type: "thin_plate_spline", positionsAreTransformed: true, isInverse: isInverted || undefined };
    yield openTag(2, "transform", attributes);
    for (const [pair, point] of source.entries())
      yield emptyTag(3, "correspondence", { source: JSON.stringify(point), target: JSON.stringify(target[pair]) });
    yield closeTag(2, "transform");
  }
}

function numbersOf(element: XmlElement, attribute: string, count: number): number[] {
  try {
    return z
      .array(z.number())
      .length(count)
      .parse(JSON.parse(element.text(attribute) ?? ""));
  } catch {
    return element.fail(`the ${attribute} of a <${element.name}> is ${count} numbers in square brackets, with commas`);
  }
}

/** What rounding leaves of a whole number after the way there and back is far less than this. */
const TRACE = 1e-4;
const MAX_ELEMENTS = 17;

/** Collects a file's transforms, to undo them. */
export class NmlTransforms {
  readonly #landmarks = new Map<XmlElement, { source: Vec3[]; target: Vec3[] }>();

  visit(element: XmlElement): void {
    if (this.#landmarks.size > MAX_ELEMENTS) element.fail(`an NML has at most ${MAX_ELEMENTS} <transform> elements`);
    if (element.name === "transform" && element.flag("positionsAreTransformed") !== false)
      this.#landmarks.set(element, { source: [], target: [] });
    const landmarks = element.name === "correspondence" && element.parent && this.#landmarks.get(element.parent);
    if (!landmarks) return;
    for (const side of ["source", "target"] as const) {
      const [x, y, z] = numbersOf(element, side, 3);
      landmarks[side].push([x, y, z]);
    }
  }

  /** From a position in the file to the stored one. Undefined if the file has no transform. */
  undoing(voxelSize: Vec3): ((position: Vec3) => Vec3) | undefined {
    if (this.#landmarks.size === 0) return undefined;
    const steps = [...this.#landmarks].map(([element, { source, target }]) => {
      const [type, isInverted] = [element.text("type")?.trim().toLowerCase(), element.flag("isInverse") ?? false];
      if (type !== "affine" && type !== "thin_plate_spline")
        element.fail(`a <transform>'s type is affine or thin_plate_spline, not "${type ?? ""}"`);
      const landmarks = isInverted ? { source: target, target: source } : { source, target };
      const step: TransformStep =
        type === "affine"
          ? { type, matrix: numbersOf(element, "matrix", 16) }
          : { type: "thinPlateSpline", ...landmarks, voxelSize };
      try {
        return transformOfOne({ step, isInverted });
      } catch (error) {
        return element.fail(`the <transform> cannot be undone. ${(error as Error).message}`);
      }
    });
    const back = chainTransforms(steps).inverse;
    return (position) => {
      const stored = back.apply(position);
      return perAxis((axis) => {
        const whole = Math.round(stored[axis]) + 0;
        return Math.abs(stored[axis] - whole) < TRACE ? whole : stored[axis];
      });
    };
  }
}
