const ORIGIN = "http://unused";

/** Where a short link's path leads once its `..` and `\` are resolved. Undefined unless that is an annotation or a dataset. */
export function linkTarget(path: string): URL | undefined {
  const url = /^\/[!-~]*$/.test(path) ? URL.parse(path, ORIGIN) : null;
  return url?.origin === ORIGIN && /^\/(annotations|datasets)\//.test(url.pathname) ? url : undefined;
}
