import { perAxis, type Vec3 } from "@lamella/geometry";

/** Whole numbers in full, others to five digits. */
export const shortNumber = (value: number | bigint): number | bigint =>
  typeof value === "bigint" || Number.isInteger(value) ? value : Number(value.toPrecision(5));

export const hexOf = (color: Vec3): string =>
  `#${color
    .map((part) =>
      Math.round(part * 255)
        .toString(16)
        .padStart(2, "0"),
    )
    .join("")}`;

export const colorOf = (hex: string): Vec3 =>
  perAxis((part) => Number.parseInt(hex.slice(1 + 2 * part, 3 + 2 * part), 16) / 255);
