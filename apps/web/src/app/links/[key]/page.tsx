import { shortLinkPath } from "@lamella/catalog";
import { VIEW_PARAMETER } from "@lamella/contracts";
import { notFound, redirect } from "next/navigation";
import { requireUser } from "../../../server/require-user";
import { services } from "../../../server/services";
import { linkTarget } from "../../../sharing/link-target";

/** The page that it leads to decides who may see it. */
export default async function ShortLinkPage({ params }: { params: Promise<{ key: string }> }): Promise<never> {
  const { key } = await params;
  const path = await shortLinkPath(services().catalog, key);
  const url = linkTarget(path ?? "");
  if (!url) {
    await requireUser();
    notFound();
  }
  url.searchParams.set(VIEW_PARAMETER, key);
  redirect(url.pathname + url.search + url.hash);
}
