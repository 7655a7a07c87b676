import { isSetupKey } from "@lamella/catalog";
import { Button } from "@mantine/core";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { FirstAdminForm } from "../../../account/entry-forms";
import { services } from "../../../server/services";
import { NoticePage } from "../../../shell/notice-page";

export const metadata: Metadata = { title: "Create the admin" };

export default async function SetupPage({
  searchParams,
}: {
  searchParams: Promise<{ key?: unknown }>;
}): Promise<ReactNode> {
  const { key } = await searchParams;
  if (typeof key === "string" && (await isSetupKey(services().catalog, key))) {
    return (
      <NoticePage title="Welcome to Lamella" text="Create the first account. It will be the admin.">
        <FirstAdminForm setupKey={key} />
      </NoticePage>
    );
  }
  return (
    <NoticePage
      title="This link no longer works"
      text="It works once. Until there is an admin, the server prints a new one at each start."
    >
      <Button component="a" href="/sign-in">
        Sign in
      </Button>
    </NoticePage>
  );
}
