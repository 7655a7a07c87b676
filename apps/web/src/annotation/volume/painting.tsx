import { refuse } from "@lamella/annotation";
import type { DatasetInfo } from "@lamella/contracts";
import type { Box } from "@lamella/geometry";
import type { ReactNode } from "react";
import { volumePaint } from "../../meshes/volume-paint";
import { type Command, keepSaved, type PointerTool, type WorkspaceExtension, type WorkspaceHandle } from "../../viewer";
import { volumeCommands } from "./commands";
import { AddLayer, VolumeDetails } from "./layer-controls";
import { WorkProgress } from "./overlays";
import { Painter } from "./painter";
import { QuickSelection } from "./quick-selection";
import { withVolumes } from "./scene-layers";
import { type VolumeScripting, volumeScripting } from "./scripting";
import { settingsToSave } from "./settings";
import { showVolumes } from "./show-volumes";
import { paintingTools } from "./tools";
import type { VolumeState } from "./volume-state";

/** Someone who steps past the painting tools with W must not be left with a layer. */
const SETTLING_MS = 400;

/** What volume layers and painting add to an annotation's workspace. */
export interface Painting {
  readonly tools: readonly PointerTool[];
  readonly commands: readonly Command[];
  readonly layers: Pick<WorkspaceExtension, "startLayers" | "loaderOf" | "paintOf" | "onReload" | "layerDetails">;
  readonly addLayer: ReactNode;
  readonly progress: ReactNode;
  readonly scripting: VolumeScripting;
  connect(workspace: WorkspaceHandle, viewKey: string, lifetime: AbortSignal): void;
}

/** `boxes` gives those that bound a fill. */
export function createPainting(state: VolumeState, dataset: DatasetInfo, boxes: () => readonly Box[]): Painting {
  const { session } = state;
  const painter = new Painter(state, dataset);
  const selection = new QuickSelection(painter);
  const tools = paintingTools(painter, selection, boxes);
  let connected: WorkspaceHandle | undefined;

  /** Gives a painting tool that stays in hand a layer and a segment to paint. */
  function prepare(workspace: WorkspaceHandle): void {
    const toolId = workspace.tool.get();
    if (state.segment || session.editingObstacle || !tools.some(({ id }) => id === toolId)) return;
    void session.run("Cannot start painting", async () => {
      if (!state.layer) await new Promise((resolve) => setTimeout(resolve, SETTLING_MS));
      if (connected && workspace.tool.get() === toolId) await painter.ensureSegment(painter.ensureLayer(workspace).id);
    });
  }

  return {
    tools,
    commands: volumeCommands(painter),
    layers: {
      startLayers: (own) => withVolumes(own, session.annotation.volumes.list(), own),
      loaderOf: state.loaderOf,
      paintOf: volumePaint(state),
      onReload: () => state.datasetReaders.clear(),
      layerDetails: (layer) => <VolumeDetails painter={painter} shown={layer} />,
    },
    addLayer: <AddLayer painter={painter} />,
    progress: <WorkProgress painter={painter} />,
    scripting: volumeScripting(state, () => connected ?? refuse("The viewer has not started")),
    connect(workspace, viewKey, lifetime) {
      connected = workspace;
      keepSaved(viewKey, state.settings, settingsToSave, lifetime);
      showVolumes(state, workspace, lifetime);
      const stops = [
        workspace.tool.subscribe(() => {
          selection.drop();
          prepare(workspace);
        }),
        state.settings.subscribe(() => state.layer && prepare(workspace)),
        session.subscribe(() => selection.follow()),
        () => painter.work.get()?.cancel(),
        () => {
          connected = undefined;
        },
      ];
      for (const stop of stops) lifetime.addEventListener("abort", stop);
    },
  };
}
