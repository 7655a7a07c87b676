import { Button, Text } from "@mantine/core";
import { IconFlask } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { useWorkspace } from "../../viewer";
import { Banner } from "../banner";
import type { AnnotationSession } from "../session";
import { keep } from "./keep";

export function UnsavedBanner({ session }: { session: AnnotationSession }): ReactNode {
  const { dataset } = useWorkspace();
  return (
    <Banner label="Not saved" icon={IconFlask}>
      <Text size="xs" flex={1} truncate>
        Nothing here is saved. It is gone when you leave the page.
      </Text>
      <Button size="compact-xs" onClick={() => keep(session, dataset.id)}>
        Keep as an annotation
      </Button>
    </Banner>
  );
}
