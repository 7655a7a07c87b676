/** The viewer's pages are always dark. All others follow the system, which is what undefined says. */
export const colorSchemeOf = (path: string): "dark" | undefined =>
  /^\/(annotations\/[^/?]+|datasets\/[^/]+\/view)/.test(path) ? "dark" : undefined;
