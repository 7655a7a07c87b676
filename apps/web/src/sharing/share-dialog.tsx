import type { Sharing, SharingSettings } from "@lamella/catalog";
import { annotationPath, SECRET_PARAMETER } from "@lamella/contracts";
import {
  ActionIcon,
  Button,
  CopyButton,
  Divider,
  Group,
  Loader,
  Modal,
  NativeSelect,
  Stack,
  Switch,
  TagsInput,
  Text,
  TextInput,
  Tooltip,
} from "@mantine/core";
import { IconCheck, IconCopy, IconLink, IconTrash } from "@tabler/icons-react";
import { useMutation, useQuery, useQueryClient } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api, useTRPC } from "../api/client";

const AUDIENCES = [
  { value: "private", label: "Private: only those below, and admins" },
  { value: "organization", label: "Everyone who has an account here" },
  { value: "public", label: "Public: anyone, also without an account" },
] as const;

function RightSelect({
  label,
  mayEdit,
  canBeNone,
  onChange,
}: {
  label: string;
  mayEdit: boolean | undefined;
  canBeNone?: boolean;
  onChange(mayEdit: boolean | undefined): void;
}): ReactNode {
  const rights = [
    ...(canBeNone ? [{ value: "", label: "Not shared" }] : []),
    { value: "read", label: "May view" },
    { value: "edit", label: "May edit" },
  ];
  return (
    <NativeSelect
      aria-label={label}
      w={125}
      flex="none"
      data={rights}
      value={mayEdit === undefined ? "" : mayEdit ? "edit" : "read"}
      onChange={({ currentTarget: { value } }) => onChange(value === "" ? undefined : value === "edit")}
    />
  );
}

function SecretLink({ url, mayEdit, onRevoke }: { url: string; mayEdit: boolean; onRevoke(): void }): ReactNode {
  const name = `link to ${mayEdit ? "edit" : "view"}`;
  return (
    <Group gap="xs" wrap="nowrap">
      <Text size="sm" w={64} flex="none">
        To {mayEdit ? "edit" : "view"}
      </Text>
      <TextInput
        size="xs"
        flex={1}
        readOnly
        aria-label={`Secret ${name}`}
        value={url}
        onFocus={(event) => event.currentTarget.select()}
      />
      <CopyButton value={url}>
        {({ copied, copy }) => (
          <Tooltip label="Copy">
            <ActionIcon variant="subtle" color="gray" aria-label={`Copy the ${name}`} onClick={copy}>
              {copied ? <IconCheck size={16} /> : <IconCopy size={16} />}
            </ActionIcon>
          </Tooltip>
        )}
      </CopyButton>
      <Tooltip label="Revoke: it stops working within a minute">
        <ActionIcon variant="subtle" color="gray" aria-label={`Revoke the ${name}`} onClick={onRevoke}>
          <IconTrash size={16} />
        </ActionIcon>
      </Tooltip>
    </Group>
  );
}

function ShareForm({
  id,
  sharing,
  act,
}: {
  id: string;
  sharing: Sharing;
  act(work: () => Promise<unknown>, shown?: Partial<SharingSettings>): void;
}): ReactNode {
  const { visibility, everyoneMayEdit, teams, allTeams, links } = sharing;
  const change = (changes: Partial<SharingSettings>): void =>
    act(
      () =>
        api.sharing.change.mutate({
          id,
          changes: changes as Parameters<typeof api.sharing.change.mutate>[0]["changes"],
        }),
      changes,
    );
  const setTeam = (teamId: string, mayEdit: boolean | undefined): void =>
    change({
      teams: [
        ...teams.filter((team) => team.teamId !== teamId),
        ...(mayEdit === undefined ? [] : [{ teamId, mayEdit }]),
      ],
    });
  return (
    <>
      <Group gap="xs" wrap="nowrap" align="end">
        <NativeSelect
          label="Who can open it"
          flex={1}
          data={AUDIENCES}
          value={visibility}
          onChange={({ currentTarget }) => change({ visibility: AUDIENCES[currentTarget.selectedIndex].value })}
        />
        {visibility !== "private" && (
          <RightSelect
            label="What everyone with an account may do"
            mayEdit={everyoneMayEdit}
            onChange={(mayEdit) => change({ everyoneMayEdit: mayEdit })}
          />
        )}
      </Group>
      {allTeams.length > 0 && (
        <Stack gap={6} mah={170} style={{ overflowY: "auto" }}>
          {allTeams.map((team) => (
            <Group key={team.id} justify="space-between" wrap="nowrap">
              <Text size="sm" truncate>
                Team {team.name}
              </Text>
              <RightSelect
                canBeNone
                label={`What the team ${team.name} may do`}
                mayEdit={teams.find(({ teamId }) => teamId === team.id)?.mayEdit}
                onChange={(mayEdit) => setTeam(team.id, mayEdit)}
              />
            </Group>
          ))}
        </Stack>
      )}
      <Divider label="Secret links" labelPosition="left" />
      {links.map(({ id: linkId, secret, mayEdit }) => (
        <SecretLink
          key={linkId}
          url={`${location.origin}${annotationPath(id)}?${SECRET_PARAMETER}=${secret}`}
          mayEdit={mayEdit}
          onRevoke={() => act(() => api.sharing.revokeLink.mutate({ id, linkId }))}
        />
      ))}
      <Group gap="xs">
        {[false, true].map((mayEdit) => (
          <Button
            key={`${mayEdit}`}
            size="xs"
            variant="default"
            leftSection={<IconLink size={14} />}
            onClick={() => act(() => api.sharing.addLink.mutate({ id, mayEdit }))}
          >
            New link to {mayEdit ? "edit" : "view"}
          </Button>
        ))}
      </Group>
      <Text size="xs" c="dimmed">
        Whoever opens the annotation also sees its whole dataset and its history. Editing always needs an account.
      </Text>
      <Divider />
      <TagsInput
        label="Tags"
        placeholder="Type a tag and press Enter"
        value={[...sharing.tags]}
        onChange={(tags) => change({ tags })}
      />
      <Switch
        label="Locked"
        description="Nobody can edit it, not even you"
        checked={sharing.isLocked}
        onChange={({ currentTarget }) => change({ isLocked: currentTarget.checked })}
      />
      <Switch
        label="Archived"
        description="It leaves the lists, and cannot be edited"
        checked={sharing.isArchived}
        onChange={({ currentTarget }) => change({ isArchived: currentTarget.checked })}
      />
    </>
  );
}

function LoadedForm({ id, onChanged }: { id: string; onChanged?(): void }): ReactNode {
  const [trpc, queryClient] = [useTRPC(), useQueryClient()];
  const options = trpc.sharing.get.queryOptions({ id }, { gcTime: 0 });
  const { data, error } = useQuery(options);
  const mutation = useMutation({
    // One at a time, since each may replace a whole list.
    scope: { id: `sharing ${id}` },
    mutationFn: (work: () => Promise<unknown>) => work(),
    async onSettled() {
      onChanged?.();
      void queryClient.invalidateQueries(trpc.annotations.pathFilter());
      if (queryClient.isMutating() === 1) await queryClient.invalidateQueries(options);
    },
  });
  function act(work: () => Promise<unknown>, shown?: Partial<SharingSettings>): void {
    void queryClient.cancelQueries(options);
    queryClient.setQueryData(options.queryKey, (old) => old && { ...old, ...shown });
    mutation.mutate(work);
  }
  const failure = error ?? mutation.error;
  return (
    <Stack gap="sm" aria-busy={mutation.isPending}>
      {failure && (
        <Text role="alert" size="sm" c="red">
          {failure.message}
        </Text>
      )}
      {data ? (
        <ShareForm id={id} sharing={data} act={act} />
      ) : (
        !error && <Loader role="status" aria-label="Loading" size="sm" mx="auto" />
      )}
    </Stack>
  );
}

/** Each change is made at once. It is open while `id` is set. */
export function ShareDialog({
  id,
  onClose,
  onChanged,
}: {
  id: string | undefined;
  onClose(): void;
  onChanged?(): void;
}): ReactNode {
  return (
    <Modal
      opened={id !== undefined}
      onClose={onClose}
      title="Share"
      size={520}
      closeButtonProps={{ "aria-label": "Close" }}
      transitionProps={{ exitDuration: 0 }}
    >
      {id !== undefined && <LoadedForm id={id} onChanged={onChanged} />}
    </Modal>
  );
}
