export { CommandButton, Facts, IconButton, PanelSection, SliderRow, SwitchRow } from "./chrome/controls";
export type * from "./extension";
export { notice } from "./input/attempt";
export { keepSaved } from "./state/saved-view";
export { useStore, useWorkspace } from "./state/use-workspace";
export { Workspace } from "./workspace";
