/** Each unit's symbol and its length in nanometres. The names are those of OME-Zarr and WEBKNOSSOS. */
const UNITS = {
  yoctometer: ["ym", 1e-15],
  zeptometer: ["zm", 1e-12],
  attometer: ["am", 1e-9],
  femtometer: ["fm", 1e-6],
  picometer: ["pm", 1e-3],
  angstrom: ["Å", 0.1],
  nanometer: ["nm", 1],
  micrometer: ["µm", 1e3],
  millimeter: ["mm", 1e6],
  centimeter: ["cm", 1e7],
  decimeter: ["dm", 1e8],
  meter: ["m", 1e9],
  hectometer: ["hm", 1e11],
  kilometer: ["km", 1e12],
  megameter: ["Mm", 1e15],
  gigameter: ["Gm", 1e18],
  terameter: ["Tm", 1e21],
  petameter: ["Pm", 1e24],
  exameter: ["Em", 1e27],
  zettameter: ["Zm", 1e30],
  yottameter: ["Ym", 1e33],
  inch: ["in", 25.4e6],
  foot: ["ft", 304.8e6],
  yard: ["yd", 914.4e6],
  mile: ["mi", 1609.344e9],
  parsec: ["pc", 3.085677581e25],
} as const;

export type LengthUnit = keyof typeof UNITS;
export const LENGTH_UNITS = Object.keys(UNITS) as [LengthUnit, ...LengthUnit[]];

export const unitSymbol = (unit: LengthUnit): string => UNITS[unit][0];
export const nanometersPer = (unit: LengthUnit): number => UNITS[unit][1];

/** Reads a unit's name, in either spelling and number, or its symbol. */
export function parseUnit(text: string): LengthUnit {
  const given = text.trim().normalize("NFKC");
  const name = given.toLowerCase().replace(/s$/, "").replace("metre", "meter");
  if (name === "um" || name === "micron") return "micrometer";
  const unit = LENGTH_UNITS.find((known) => known === name || unitSymbol(known).normalize("NFKC") === given);
  if (!unit) throw new Error(`"${text}" is not a unit of length: use one such as nm, um or mm`);
  return unit;
}

const SHOWN_UNITS: readonly LengthUnit[] = ["kilometer", "meter", "millimeter", "micrometer", "nanometer"];

/** `value` is in `unit` to the `power`. It is shown in the largest metric unit that keeps it at `least` or above. */
function formatPower(value: number, unit: LengthUnit, power: 1 | 2 | 3, digits: number): string {
  const least = power === 1 ? 1 : 0.001;
  const valueIn = (shown: LengthUnit): number =>
    Number((value * (nanometersPer(unit) / nanometersPer(shown)) ** power).toPrecision(digits));
  const shown = SHOWN_UNITS.find((candidate) => Math.abs(valueIn(candidate)) >= least) ?? "nanometer";
  return `${valueIn(shown)} ${unitSymbol(shown)}${["", "²", "³"][power - 1]}`;
}

/** So many significant digits, in the largest metric unit that keeps the number at 1 or above. */
export const formatLength = (length: number, unit: LengthUnit, digits = 3): string =>
  formatPower(length, unit, 1, digits);

/** `area` is in square units. Neighbouring units lie a million apart, so the number may go down to 0.001. */
export const formatArea = (area: number, unit: LengthUnit, digits = 3): string => formatPower(area, unit, 2, digits);

/** As `formatArea`, of cubic units. */
export const formatVolume = (volume: number, unit: LengthUnit, digits = 3): string =>
  formatPower(volume, unit, 3, digits);
