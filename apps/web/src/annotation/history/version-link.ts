import type { AnnotationSession } from "../session";

const numberIn = (text: string | null): number | undefined =>
  text !== null && /^\d{1,15}$/.test(text) ? Number(text) : undefined;

/** This page's address, with its view, for a version: `?version=7`, or `?version=7&compare=3`. */
export function versionLink(version?: number, comparedWith?: number): string {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries({ version, compare: comparedWith })) {
    if (value === undefined) url.searchParams.delete(name);
    else url.searchParams.set(name, String(value));
  }
  return url.href;
}

/** Shows the version that the address names, and then keeps the address in step with the version on show. */
export function followVersionLink(session: AnnotationSession, lifetime: AbortSignal): void {
  const { pathname, search } = location;
  const query = new URLSearchParams(search);
  const version = numberIn(query.get("version"));
  if (version !== undefined) void session.showVersion(version, numberIn(query.get("compare")));
  let written = session.preview;
  const write = (): void => {
    if (session.preview === written || location.pathname !== pathname) return;
    written = session.preview;
    history.replaceState(history.state, "", versionLink(written?.version, written?.comparedWith));
  };
  lifetime.addEventListener("abort", session.subscribe(write));
}
