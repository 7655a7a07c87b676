import { Center, Paper, Stack, Text, Title } from "@mantine/core";
import type { ReactNode } from "react";
import { Logo } from "./logo";

interface Props {
  readonly title: string;
  readonly text?: ReactNode;
  readonly children?: ReactNode;
}

/** A page with one small card: a form to fill in, or a thing to know. */
export function NoticePage({ title, text, children }: Props): ReactNode {
  return (
    <Center component="main" mih="100vh" p="md">
      <Stack w={400} align="center" gap="lg">
        <Logo />
        <Paper withBorder p="xl" w="100%">
          <Stack>
            <Title order={1} size="h3">
              {title}
            </Title>
            {text && (
              <Text size="sm" c="dimmed">
                {text}
              </Text>
            )}
            {children}
          </Stack>
        </Paper>
      </Stack>
    </Center>
  );
}
