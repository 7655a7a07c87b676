export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Prints a figure beside its baseline from the same run, and their ratio. */
export function report(what: string, figure: number, baselineName: string, baseline: number, goal: string): void {
  const show = (value: number): string => value.toLocaleString("en", { maximumSignificantDigits: 3 });
  console.log(
    `${what}: ${show(figure)}\n  ${baselineName}: ${show(baseline)}\n  ratio ${(figure / baseline).toFixed(2)} (goal: ${goal})`,
  );
}
