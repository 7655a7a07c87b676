"use client";

import { annotationPath, type DatasetInfo } from "@lamella/contracts";
import { floor } from "@lamella/geometry";
import { formatFragment } from "@lamella/scene";
import { Button } from "@mantine/core";
import { IconPencilPlus } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api } from "../api/client";
import type { Command, WorkspaceHandle } from "./extension";
import { attemptCommand } from "./input/attempt";
import { useWorkspace } from "./state/use-workspace";
import { Workspace } from "./workspace";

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
export function DatasetView({ dataset }: { dataset: DatasetInfo }): ReactNode {
  const router = useRouter();
  const { mutateAsync, isPending, isSuccess } = useMutation({
    async mutationFn({ scene }: WorkspaceHandle) {
      const shown = scene.get();
      const { id } = await api.annotations.create.mutate({
        datasetId: dataset.id,
        position: floor(shown.camera.position),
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
    disabled: () => (busy ? "The annotation is being made" : undefined),
    run: (workspace) => mutateAsync(workspace),
  };
  return (
    <Workspace
      dataset={dataset}
      extension={{ commands: [annotate], topBar: <AnnotateButton command={annotate} busy={busy} /> }}
    />
  );
}
