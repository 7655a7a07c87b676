/** Aborted, with an error that says `message`, by Ctrl+C or SIGTERM. A second one ends the process at once. */
export function interruption(message: string): AbortSignal {
  const controller = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => controller.abort(new Error(message)));
  return controller.signal;
}
