import { layerPoint } from "@lamella/geometry";
import {
  ANNOTATION_SPACE,
  applyCommand,
  commandsForLink,
  createSceneStore,
  createStore,
  layerToWorld,
  voxelCenter,
} from "@lamella/scene";
import { type LoadBuckets, Viewer } from "@lamella/viewer";
import { api } from "../../api/client";
import { MESH_COMMANDS } from "../../meshes/mesh-input";
import { Meshes } from "../../meshes/meshes";
import { createBucketLoader } from "../data/bucket-loader";
import { DatasetAccess } from "../data/dataset-access";
import { datasetScene } from "../data/dataset-scene";
import { fitUnsetRanges } from "../data/ranges";
import type { WorkspaceHandle, WorkspaceProps } from "../extension";
import { MOVE_TOOL, toolCommands, toolInHand } from "../input/tools";
import { viewerCommands } from "../input/viewer-commands";
import type { Measurement } from "../measure/measurement";
import { followAddressBar, takeViewParameter } from "./address-bar";
import { PREFERENCES_KEY, readPreferences } from "./preferences";
import { keepSaved, viewToSave, withSavedView } from "./saved-view";

export const INFO_TAB = "info";

/** Loads the user's settings and starts the viewer in `stage`. All of it ends when `lifetime` does. */
export async function openWorkspace(
  { dataset, viewKey = `dataset/${dataset.id}`, startView = {}, extension: first = {} }: WorkspaceProps,
  stage: HTMLElement,
  lifetime: AbortSignal,
): Promise<WorkspaceHandle> {
  const access = new DatasetAccess(dataset.id);
  const extension = createStore(first);
  const loadFromDataset = createBucketLoader(access, lifetime);
  const loadBuckets: LoadBuckets = (source, ...request) =>
    (extension.get().loaderOf?.(source, workspace) ?? loadFromDataset)(source, ...request);
  const shortLink = takeViewParameter();
  const [savedPreferences, savedView, savedMeshes] = await Promise.all([
    api.views.get.query({ key: PREFERENCES_KEY }),
    api.views.get.query({ key: viewKey, shortLink }),
    api.views.get.query({ key: `${viewKey}/meshes`, shortLink }),
    access.grant(),
  ]);
  lifetime.throwIfAborted();

  const fresh = datasetScene(dataset);
  const extended = { ...fresh, layers: first.startLayers?.(fresh.layers) ?? fresh.layers };
  const position =
    startView.position && layerToWorld(extended, ANNOTATION_SPACE).apply(layerPoint(voxelCenter(startView.position)));
  const started = commandsForLink(extended, { ...startView, position }).reduce(applyCommand, extended);
  const scene = createSceneStore(withSavedView(started, savedView));
  const viewer = new Viewer(stage, { scene, loadBuckets });
  lifetime.addEventListener("abort", () => viewer.dispose());
  const activeNode = createStore<number | undefined>(undefined);
  const activeSegment = createStore<bigint | undefined>(undefined);
  const writeAddress = followAddressBar({ scene, activeNode, activeSegment }, lifetime);
  const preferences = createStore(readPreferences(savedPreferences));
  keepSaved(PREFERENCES_KEY, preferences, (value) => value, lifetime);
  keepSaved(viewKey, scene, viewToSave, lifetime);

  const workspace: WorkspaceHandle = {
    dataset,
    viewKey,
    scene,
    viewer,
    access,
    get meshes() {
      return meshes;
    },
    datasetLayers: fresh.layers,
    loadBuckets,
    activeNode,
    activeSegment,
    preferences,
    extension,
    tool: createStore(first.startTool ?? MOVE_TOOL.id),
    tab: createStore(first.tabs?.at(0)?.id ?? INFO_TAB),
    activePane: createStore("xy"),
    measurement: createStore<Measurement | undefined>(undefined),

    commands() {
      const all = [
        ...(toolInHand(workspace).commands ?? []),
        ...(extension.get().commands ?? []),
        ...toolCommands(workspace),
        ...viewerCommands(workspace),
        ...MESH_COMMANDS,
      ];
      return all.filter((command) => command === all.find(({ id }) => id === command.id));
    },

    async run(id) {
      const command = workspace.commands().find((candidate) => candidate.id === id);
      if (!command) throw new Error(`There is no command "${id}". lamella.commands() lists them`);
      const reason = command.disabled?.(workspace);
      if (reason) throw new Error(reason);
      await command.run(workspace);
    },

    centerOn(voxel, layerName) {
      const space = scene.get().layers.find(({ name }) => name === layerName)?.name ?? ANNOTATION_SPACE;
      const position = layerToWorld(scene.get(), space).apply(layerPoint(voxelCenter(voxel)));
      scene.run({ type: "setCamera", position });
    },

    async idle() {
      await Promise.all([rangesFitted, extension.get().idle?.()]);
      // React may still have to lay out what a command has changed, such as a sidebar.
      await new Promise(requestAnimationFrame);
      do {
        await meshes.idle();
        await viewer.idle();
      } while (meshes.isBusy);
      writeAddress();
    },
  };
  const meshes = new Meshes(workspace, lifetime);
  meshes.restore(`${viewKey}/meshes`, savedMeshes);
  const rangesFitted = fitUnsetRanges(workspace, fresh);
  return workspace;
}
