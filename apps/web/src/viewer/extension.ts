/**
 * How a page builds on the viewer:
 *
 *     <FullWindow><Workspace dataset={dataset} extension={extension} onReady={connect} /></FullWindow>
 *
 * The extension may be a new object on every render; the newest is always the one in use. Its React nodes are rendered
 * inside the workspace, so they can call `useWorkspace()`, and `useStore(store, select)` to follow any of its stores.
 */
import type { DatasetInfo } from "@lamella/contracts";
import type { LayerPoint, Vec3, WorldPoint } from "@lamella/geometry";
import type { LayerSource, Pane, Pixel, SceneLayer, SceneStore, Store, ViewLink } from "@lamella/scene";
import type { LoadBuckets, Viewer } from "@lamella/viewer";
import type { ReactNode } from "react";
import type { SegmentPaint } from "../meshes/choice";
import type { Meshes } from "../meshes/meshes";
import type { DatasetAccess } from "./data/dataset-access";
import type { Measurement } from "./measure/measurement";
import type { Preferences } from "./state/preferences";

export interface WorkspaceProps {
  readonly dataset: DatasetInfo;
  /** Under this key the user's camera and layer settings are kept. Default: one per dataset. */
  readonly viewKey?: string;
  /** Where to start if neither the URL nor a saved view says. Its position is in the annotation's voxels. */
  readonly startView?: ViewLink;
  readonly extension?: WorkspaceExtension;
  /** Called when the viewer exists. What it returns is called before the viewer goes. */
  onReady?(workspace: WorkspaceHandle): (() => void) | undefined;
}

/** The running workspace. Commands, tools and `onReady` are given it; components get it from `useWorkspace()`. */
export interface WorkspaceHandle {
  readonly dataset: DatasetInfo;
  /** The user's view of this page is saved under this key, and under those that go on from it with a slash. */
  readonly viewKey: string;
  readonly scene: SceneStore;
  /** Has `setSkeleton`, `setSkeletonView` and `pickNode`. */
  readonly viewer: Viewer;
  /**
   * The node that the URL names. It holds the link's node when `onReady` is called, and changes when the user edits
   * the URL. Set it, and the URL follows.
   */
  readonly activeNode: Store<number | undefined>;
  /** The segment that the URL names, in the same way. */
  readonly activeSegment: Store<bigint | undefined>;
  /** The user's own, for all datasets. */
  readonly preferences: Store<Preferences>;
  /** The id of the tool in hand. */
  readonly tool: Store<string>;
  /** The id of the right sidebar's open tab. */
  readonly tab: Store<string>;
  /** The id of the pane that the pointer was last in. */
  readonly activePane: Store<string>;
  readonly measurement: Store<Measurement | undefined>;
  readonly meshes: Meshes;
  readonly access: DatasetAccess;
  /** The dataset's own layers as they first show, also those that the scene has no more. */
  readonly datasetLayers: readonly SceneLayer[];
  /** Reads the voxels of any layer, the extension's too. */
  readonly loadBuckets: LoadBuckets;
  /** The newest extension. */
  readonly extension: Store<WorkspaceExtension>;
  /** The commands of the tool in hand, the extension's, the tool bar's and the viewer's own, in that order. */
  commands(): Command[];
  /** Runs a command by its id. Rejects with the reason if it is disabled. */
  run(id: string): Promise<void>;
  /** Moves the planes to the centre of a voxel: of the named layer if the scene has it, else of the annotation. */
  centerOn(voxel: Vec3, layerName?: string): void;
  /** Resolves when the extension's `idle` has, and the canvas and the URL show the scene. */
  idle(): Promise<void>;
}

export interface WorkspaceExtension {
  /** Where a key or an id is also the viewer's, these win. */
  readonly commands?: readonly Command[];
  /** They stand between the Move tool and the measuring tools. W and Shift+W step through them. */
  readonly tools?: readonly PointerTool[];
  /** The id of the tool to start with. Default: `move`. */
  readonly startTool?: string;
  /** They stand before the Info tab in the right sidebar. The first is open at the start. */
  readonly tabs?: readonly SidebarTab[];
  /** They stand after the Info tab. */
  readonly laterTabs?: readonly SidebarTab[];
  /** Stands in the top bar in place of the dataset's name. */
  readonly title?: ReactNode;
  /** Stands at the right end of the top bar. */
  readonly topBar?: ReactNode;
  /** Lies across the top of the panes. */
  readonly banner?: ReactNode;
  /** Mounted for as long as the workspace, whichever sidebars and tabs are open. */
  readonly dialogs?: ReactNode;
  /** Lies over each pane, in the pane's pixels, whatever tool is in hand. The pointer goes through it. */
  paneOverlay?(pane: Pane): ReactNode;
  /** Stands below the layers in the left sidebar. See `PanelSection` and `SliderRow`. */
  readonly layerSection?: ReactNode;
  /** Stands at the end of a layer's own section. */
  layerDetails?(layer: SceneLayer): ReactNode;
  /** The layers to start with, made from the dataset's. The saved view and the URL then apply to them. */
  startLayers?(datasetLayers: readonly SceneLayer[]): readonly SceneLayer[];
  /** What reads a source that is not the dataset's. */
  loaderOf?(source: LayerSource, workspace: WorkspaceHandle): LoadBuckets | undefined;
  /** Where such a source holds paint of a segment. */
  paintOf?(source: LayerSource, id: bigint, workspace: WorkspaceHandle): SegmentPaint | undefined;
  /** The user has asked for a layer's voxels to be loaded afresh. */
  onReload?(layer: SceneLayer): void;
  /** Stands at the top of the Info tab. See `PanelSection` and `Facts`. */
  readonly infoSection?: ReactNode;
  /** Stands at the end of the Settings tab. */
  readonly settingsSection?: ReactNode;
  /** More members for `window.lamella`. Getters stay live. */
  readonly scripting?: object;
  /** What `idle()` awaits before the viewer, such as the saving of edits. */
  idle?(): Promise<unknown>;
  /** The way the tracing last went, in the annotation's voxels. Giving it adds the keys E and R, and d/f switching. */
  tracingDirection?(): Vec3 | undefined;
}

/** An entry of the command palette, and of `lamella.run(id)`. What `run` throws is shown to the user. */
export interface Command {
  readonly id: string;
  readonly title: string;
  /**
   * Alternatives, such as `["Delete", "Backspace"]`. A stroke is any of `Ctrl+`, `Alt+` and `Shift+`, in that order,
   * and a key: a capital letter, a digit, a sign, `Space`, or a name such as `ArrowLeft`. Two strokes have a space
   * between them: `"Ctrl+K S"`. Ctrl is Cmd on macOS. Keys are off while the user types in a field.
   */
  readonly keys?: readonly string[];
  /** Whether holding the key runs it again: at the keyboard's own rate, or at the user's move speed. */
  readonly repeat?: "keyboard" | "moveSpeed";
  /** Why it cannot run now, if it cannot. */
  disabled?(workspace: WorkspaceHandle): string | undefined;
  run(workspace: WorkspaceHandle): unknown;
}

export interface Modifiers {
  /** Cmd on macOS. */
  readonly ctrl: boolean;
  readonly alt: boolean;
  readonly shift: boolean;
}

export interface PointerInput extends Modifiers {
  readonly workspace: WorkspaceHandle;
  /** `pane.type` is `xy`, `yz`, `xz` or `3d`. With `pixel`, it is what `viewer.pickNode` takes. */
  readonly pane: Pane;
  readonly pixel: Pixel;
  /** The point under the pointer. In the 3D pane it is that on the plane through the 3D camera's centre. */
  readonly world: WorldPoint;
  /** The annotation's voxel under the pointer, in whole numbers. The 3D pane has none. */
  readonly voxel: LayerPoint | undefined;
  /** `world` in the annotation's voxels, not rounded. */
  readonly position: LayerPoint;
  /** `eraser` is the back end of a pen. */
  readonly button: "left" | "middle" | "right" | "eraser";
}

/** It stays with the pane where it began, wherever the pointer goes. */
export interface Drag {
  move(input: PointerInput): void;
  end?(input: PointerInput): void;
  /** Called in place of `end` if the user presses Escape or the browser takes the pointer. */
  cancel?(): void;
}

/** For the status bar, such as `{ input: "Shift+click", action: "Select node" }`. */
export interface Hint {
  readonly input: string;
  readonly action: string;
}

export interface MenuItem {
  readonly label: string;
  /** Why it cannot be chosen. */
  readonly disabled?: string;
  run(): unknown;
}

/** What the pointer does in the panes. Whatever a tool does not take falls through to navigation. */
export interface PointerTool {
  readonly id: string;
  readonly title: string;
  readonly icon: ReactNode;
  /** They choose the tool, through the command `tool.<id>`. */
  readonly keys?: readonly string[];
  /** Why it cannot be chosen. While the tool in hand is disabled, the Move tool stands in. */
  readonly disabled?: string;
  /** A CSS cursor. */
  readonly cursor?: string;
  /** Stands in the top bar while the tool is in hand. */
  readonly options?: ReactNode;
  /** They exist only while the tool is in hand, and then their keys win over all others. */
  readonly commands?: readonly Command[];
  /** Lies over each pane while the tool is in hand, in the pane's pixels. The pointer goes through it. */
  overlay?(pane: Pane): ReactNode;
  /** The pointer has moved with no button down, or has left the panes. May return a CSS cursor for that place. */
  hover?(input: PointerInput | undefined, workspace: WorkspaceHandle): string | undefined;
  /** They stand before navigation's hints, and replace those with the same `input`. */
  hints?(modifiers: Modifiers, pane: Pane): readonly Hint[];
  /** A button has gone down. Return a drag to take it at once: it then gets every point that the device reports. */
  press?(start: PointerInput): Drag | undefined;
  /** A button went down and up in one place. Return true to take it; a right click that is not taken opens the menu. */
  click?(input: PointerInput): boolean;
  /** The pointer has begun to move with a button down; `start` is where it went down. Return a drag to take it. */
  drag?(start: PointerInput): Drag | undefined;
  /** `steps` is 1 for a notch away from the user and -1 for one towards them. Return true to take it. */
  wheel?(input: PointerInput, steps: number): boolean;
  /** They stand before the viewer's own items. */
  contextMenu?(input: PointerInput): readonly MenuItem[];
}

export interface SidebarTab {
  readonly id: string;
  readonly title: string;
  /** Gets the sidebar's full height, and is mounted only while its tab is open. */
  readonly content: ReactNode;
}
