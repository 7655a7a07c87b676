import { hasAdmin } from "@lamella/catalog";
import type { Metadata } from "next";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { destinationOf } from "../../../account/destination";
import { SignInForm } from "../../../account/entry-forms";
import { currentUser } from "../../../server/require-user";
import { services } from "../../../server/services";
import { NoticePage } from "../../../shell/notice-page";

export const metadata: Metadata = { title: "Sign in" };

export default async function SignInPage({
  searchParams,
}: {
  searchParams: Promise<{ next?: unknown }>;
}): Promise<ReactNode> {
  const destination = destinationOf((await searchParams).next);
  if (await currentUser()) redirect(destination);
  const text = (await hasAdmin(services().catalog))
    ? "For an account or a new password, ask your admin."
    : "There is no admin yet. To become the admin, open the one-time link that the server printed when it started.";
  return (
    <NoticePage title="Sign in" text={text}>
      <SignInForm destination={destination} />
    </NoticePage>
  );
}
