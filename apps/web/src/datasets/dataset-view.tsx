"use client";

import { annotationPath, type DatasetInfo, sandboxPath } from "@lamella/contracts";
import { floor } from "@lamella/geometry";
import { ANNOTATION_SPACE, formatFragment, layerToWorld } from "@lamella/scene";
import { Button } from "@mantine/core";
import { IconFlask, IconPencilPlus } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { api } from "../api/client";
import { transformsExtension } from "../transforms/transforms-extension";
import { attemptCommand, type Command, CommandButton, useWorkspace, Workspace, type WorkspaceHandle } from "../viewer";

function AnnotateButton({ command, busy }: { command: Command; busy: boolean }): ReactNode {
  const workspace = useWorkspace();
  return (
    <Button
      size="xs"
      leftSection={<IconPencilPlus size={16} />}
      loading={busy}
      onClick={() => attemptCommand(workspace, command)}
    >
      {command.title}
    </Button>
  );
}

/** A dataset by itself, from which an annotation can be started. */
export function DatasetView({ dataset, mayChange }: { dataset: DatasetInfo; mayChange: boolean }): ReactNode {
  const [{ extension, onReady, leavingObstacle }] = useState(() => transformsExtension(dataset, mayChange));
  const router = useRouter();
  const { mutateAsync, isPending, isSuccess } = useMutation({
    async mutationFn({ scene }: WorkspaceHandle) {
      const shown = scene.get();
      const { id } = await api.annotations.create.mutate({
        datasetId: dataset.id,
        position: floor(layerToWorld(shown, ANNOTATION_SPACE).invert(shown.camera.position)),
      });
      router.push(
        annotationPath(id) + formatFragment(shown, { withLayers: shown.layers.some((layer) => !layer.visible) }),
      );
    },
  });
  const busy = isPending || isSuccess;
  const annotate: Command = {
    id: "annotation.create",
    title: "New annotation",
    disabled: () => (busy ? "The annotation is being made" : leavingObstacle()),
    run: (workspace) => mutateAsync(workspace),
  };
  const sandbox: Command = {
    id: "annotation.sandbox",
    title: "Open a sandbox, which saves nothing",
    disabled: leavingObstacle,
    run: ({ scene }) => router.push(sandboxPath(dataset) + formatFragment(scene.get())),
  };
  const topBar = (
    <>
      <CommandButton id={sandbox.id}>
        <IconFlask size={16} />
      </CommandButton>
      <AnnotateButton command={annotate} busy={busy} />
    </>
  );
  return (
    <Workspace
      dataset={dataset}
      extension={{ ...extension, commands: [annotate, sandbox], topBar }}
      onReady={onReady}
    />
  );
}
