import { Button } from "@mantine/core";
import type { ReactNode } from "react";
import { NoticePage } from "../shell/notice-page";

export default function NotFound(): ReactNode {
  return (
    <NoticePage title="Not found" text="There is nothing at this address. The link may be incomplete.">
      <Button component="a" href="/">
        Go to the dashboard
      </Button>
    </NoticePage>
  );
}
