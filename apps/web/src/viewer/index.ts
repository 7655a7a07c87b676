export { CommandButton, Facts, IconButton, PanelSection, SliderRow, SwitchRow } from "./chrome/controls";
export { colorOf, hexOf } from "./chrome/format";
export { NumbersField } from "./chrome/numbers-field";
export type * from "./extension";
export { attempt, copyText, notice } from "./input/attempt";
export { keepSaved } from "./state/saved-view";
export { useStore, useWorkspace } from "./state/use-workspace";
export { Workspace } from "./workspace";
