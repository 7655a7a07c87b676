export { CommandButton, Facts, IconButton, PanelSection, SliderRow, SwitchRow } from "./chrome/controls";
export type * from "./extension";
export { useStore, useWorkspace } from "./state/use-workspace";
export { Workspace } from "./workspace";
