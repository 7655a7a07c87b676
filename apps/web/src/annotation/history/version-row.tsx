import type { VersionNote } from "@lamella/annotation";
import { Text, TextInput, UnstyledButton } from "@mantine/core";
import { IconCurrentLocation } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { IconButton, useWorkspace } from "../../viewer";
import classes from "../lists/lists.module.css";
import { RowMenu } from "../lists/row-parts";
import type { AnnotationSession } from "../session";
import { sceneNameOf } from "../volume/scene-layers";
import { versionMenu } from "./version-menu";
import { whenLabel } from "./when";

interface Props {
  readonly session: AnnotationSession;
  readonly note: VersionNote;
  readonly name: string | undefined;
  onName(name: string): void;
}

export function VersionRow({ session, note, name, onName }: Props): ReactNode {
  const workspace = useWorkspace();
  const [isNaming, setNaming] = useState(false);
  const { version, text, time, position, layers = [] } = note;
  if (isNaming) {
    return (
      <TextInput
        size="xs"
        flex={1}
        autoFocus
        maxLength={200}
        aria-label={`Name of version ${version}`}
        placeholder={`Name of version ${version}`}
        defaultValue={name}
        onKeyDown={({ key, currentTarget }) => {
          if (key === "Escape") currentTarget.value = name ?? "";
          if (key === "Enter" || key === "Escape") currentTarget.blur();
        }}
        onBlur={({ currentTarget: { value } }) => {
          setNaming(false);
          if (value.trim() !== (name ?? "")) onName(value);
        }}
      />
    );
  }
  const details = [`Version ${version}`, ...layers.map((layer) => layer.name), whenLabel(time)].join(" · ");
  return (
    <>
      <UnstyledButton
        className={classes.main}
        aria-current={version === (session.preview?.version ?? session.sync.version) || undefined}
        pl={18}
        title={`${text}\n${details} · ${note.author.name}`}
        onClick={() => session.showVersion(version === session.sync.version ? undefined : version)}
      >
        <Text size="xs" truncate>
          {name && (
            <Text span inherit fw={600} c="bright">
              {name}:{" "}
            </Text>
          )}
          {text}
        </Text>
        <Text fz={11} c="dimmed" truncate>
          {details}
        </Text>
      </UnstyledButton>
      <div className={classes.buttons}>
        {position && (
          <IconButton
            size="sm"
            label={`Go to the place of version ${version}`}
            onClick={() => workspace.centerOn(position, layers.length === 1 ? sceneNameOf(layers[0].id) : undefined)}
          >
            <IconCurrentLocation size={14} />
          </IconButton>
        )}
        <RowMenu name={`version ${version}`} items={() => versionMenu(session, version, () => setNaming(true))} />
      </div>
    </>
  );
}
