import { type Vec3, worldPoint } from "@lamella/geometry";
import { paneView, type Scene, type SceneCommand, worldToPane } from "@lamella/scene";
import type { Probe, ViewerStatus } from "@lamella/viewer";
import { type MeshScripting, meshScripting } from "../../meshes/mesh-input";
import type { WorkspaceHandle } from "../extension";

/** `window.lamella`, as docs/viewer.md describes it. */
export interface ScriptingApi {
  readonly scene: Scene;
  readonly status: ViewerStatus & { readonly frames: number };
  readonly probe: Probe | undefined;
  readonly meshes: MeshScripting;
  commands(): { id: string; title: string; keys: readonly string[] }[];
  run(command: string | SceneCommand): Promise<void>;
  locate(paneId: string, position: Vec3): { x: number; y: number; depth: number };
  idle(): Promise<void>;
}

export function scriptingApi(workspace: WorkspaceHandle, more: object = {}): ScriptingApi {
  const { scene, viewer } = workspace;
  const api: ScriptingApi = {
    get scene() {
      return scene.get();
    },
    get status() {
      return { ...viewer.status.get(), frames: viewer.frames };
    },
    get probe() {
      return viewer.probe.get();
    },
    meshes: meshScripting(workspace),
    commands: () => workspace.commands().map(({ id, title, keys = [] }) => ({ id, title, keys })),
    run: async (command) => (typeof command === "string" ? workspace.run(command) : scene.run(command)),
    locate(paneId, position) {
      const pane = viewer.panes.find(({ id }) => id === paneId);
      if (!pane) throw new Error(`No pane "${paneId}" is on show`);
      const { pixel, depth } = worldToPane(paneView(scene.get(), pane), worldPoint(position));
      const { left, top } = viewer.canvas.getBoundingClientRect();
      return { x: left + pane.left + pixel[0], y: top + pane.top + pixel[1], depth };
    },
    idle: workspace.idle,
  };
  return Object.defineProperties(api, Object.getOwnPropertyDescriptors(more));
}
