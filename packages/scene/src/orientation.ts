import { add, cross, norm, scale, type Vec3 } from "@lamella/geometry";

/** A unit quaternion (x, y, z, w) that turns the camera's axes (right, down, ahead) into the world's. */
export type Orientation = readonly [number, number, number, number];

export const UPRIGHT: Orientation = [0, 0, 0, 1];

const RADIANS_PER_DEGREE = Math.PI / 180;

export function normalized([x, y, z, w]: Orientation): Orientation {
  const length = Math.hypot(x, y, z, w);
  return [x / length, y / length, z / length, w / length];
}

export function turn([x, y, z, w]: Orientation, vector: Vec3): Vec3 {
  const twice = scale(cross([x, y, z], vector), 2);
  return add(add(vector, scale(twice, w)), cross([x, y, z], twice));
}

export const reversed = ([x, y, z, w]: Orientation): Orientation => [-x, -y, -z, w];

/** `orientation`, turned about one of the camera's own axes. */
export function turnedAbout([ax, ay, az, aw]: Orientation, axis: Vec3, degrees: number): Orientation {
  const half = (degrees * RADIANS_PER_DEGREE) / 2;
  const [bx, by, bz] = scale(axis, Math.sin(half) / norm(axis));
  const bw = Math.cos(half);
  return normalized([
    aw * bx + ax * bw + ay * bz - az * by,
    aw * by - ax * bz + ay * bw + az * bx,
    aw * bz + ax * by - ay * bx + az * bw,
    aw * bw - ax * bx - ay * by - az * bz,
  ]);
}

/** Turns by the given degrees about the world's x, then y, then z. */
export const orientationFromAngles = ([x, y, z]: Vec3): Orientation =>
  turnedAbout(turnedAbout(turnedAbout(UPRIGHT, [0, 0, 1], z), [0, 1, 0], y), [1, 0, 0], x);

/** The inverse of `orientationFromAngles`, in hundredths of a degree from 0 up to 360. */
export function anglesOf(orientation: Orientation): Vec3 {
  const [right, down, ahead] = [
    turn(orientation, [1, 0, 0]),
    turn(orientation, [0, 1, 0]),
    turn(orientation, [0, 0, 1]),
  ];
  const level = Math.hypot(right[0], right[1]);
  // With x pointing along z, the turns about x and z are the same turn.
  const locked = level < 1e-6;
  const degrees = (radians: number): number => ((Math.round((radians / RADIANS_PER_DEGREE) * 100) + 36e3) % 36e3) / 100;
  return [
    locked ? 0 : degrees(Math.atan2(down[2], ahead[2])),
    degrees(Math.atan2(-right[2], level)),
    degrees(locked ? Math.atan2(-down[0], down[1]) : Math.atan2(right[1], right[0])),
  ];
}
