import { Grid, GridCol, Stack, Text, Title } from "@mantine/core";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { PasswordChange } from "../../../account/password-change";
import { TokenList } from "../../../account/token-list";
import { requireUser } from "../../../server/require-user";

export const metadata: Metadata = { title: "Account" };

export default async function AccountPage(): Promise<ReactNode> {
  const { name, email, isAdmin, teams } = await requireUser();
  return (
    <Stack gap="lg">
      <div>
        <Title order={1} size="h3">
          {name}
        </Title>
        <Text size="sm" c="dimmed">
          {[email, ...(isAdmin ? ["Admin"] : []), ...teams.map((team) => `Team ${team.name}`)].join(" · ")}
        </Text>
      </div>
      <Grid gap="xl">
        <GridCol span={{ base: 12, lg: 9 }}>
          <TokenList />
        </GridCol>
        <GridCol span={{ base: 12, sm: 6, lg: 3 }}>
          <PasswordChange email={email} />
        </GridCol>
      </Grid>
    </Stack>
  );
}
