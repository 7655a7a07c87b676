import { type Catalog, getView, isGuest, shortLinkView, type Visitor } from "@lamella/catalog";

/** The view that a short link carries, or else the visitor's own. */
export async function viewFor(catalog: Catalog, visitor: Visitor, key: string, shortLink?: string): Promise<unknown> {
  const carried = shortLink ? await shortLinkView(catalog, shortLink, key) : undefined;
  if (carried !== undefined) return carried;
  return isGuest(visitor) ? null : getView(catalog, visitor, key);
}
