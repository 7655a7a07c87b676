import { type Actor, actorOfSession } from "@lamella/catalog";
import { PATH_HEADER } from "@lamella/contracts";
import { headers } from "next/headers";
import { redirect } from "next/navigation";
import { cache } from "react";
import { services } from "./services";

export const currentUser = cache(async (): Promise<Actor | undefined> => {
  // Asking for the headers first tells Next.js that the page cannot be rendered at build time.
  const requestHeaders = await headers();
  return actorOfSession(services().catalog, requestHeaders);
});

/** For pages: the signed-in user. Anyone else goes to the sign-in page, and comes back afterwards. */
export async function requireUser(): Promise<Actor> {
  const user = await currentUser();
  if (user) return user;
  const path = ((await headers()).get(PATH_HEADER) ?? "/").replace(/[?&]_rsc(=[^&]*)?$/, "");
  redirect(path === "/" ? "/sign-in" : `/sign-in?next=${encodeURIComponent(path)}`);
}
