"use client";

import { Button } from "@mantine/core";
import type { ReactNode } from "react";
import { NoticePage } from "../shell/notice-page";

export default function ErrorPage({ error }: { error: Error & { digest?: string } }): ReactNode {
  // Next.js withholds the words of an error on the server, and gives it a digest instead.
  const text = error.digest
    ? `Something failed on the server. Its log has the cause, under ${error.digest}.`
    : error.message;
  return (
    <NoticePage title="This page failed" text={text}>
      <Button onClick={() => window.location.reload()}>Load it again</Button>
    </NoticePage>
  );
}
