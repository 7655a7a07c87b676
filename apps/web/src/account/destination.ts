const HERE = "http://lamella.invalid";

/** Where to go after signing in: the path that `next` names if it is one of this server's, else the dashboard. */
export function destinationOf(next: unknown): string {
  if (typeof next !== "string" || !URL.canParse(next, HERE)) return "/";
  const { origin, pathname, search } = new URL(next, HERE);
  return origin === HERE && !pathname.startsWith("//") ? pathname + search : "/";
}
