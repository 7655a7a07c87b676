/** The time alone for today, else with the date. */
export function whenLabel(time: number, precision: "short" | "medium" = "medium"): string {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(
    undefined,
    isToday ? { timeStyle: precision } : { dateStyle: "medium", timeStyle: "short" },
  );
}
