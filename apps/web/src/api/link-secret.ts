import { SECRET_PARAMETER } from "@lamella/contracts";

/** The secret of the link through which this page was opened, as a query for the page's own requests. */
export function secretQuery(): Record<string, string> {
  const secret = new URLSearchParams(location.search).get(SECRET_PARAMETER);
  return secret && /^[\w-]+$/.test(secret) ? { [SECRET_PARAMETER]: secret } : {};
}
