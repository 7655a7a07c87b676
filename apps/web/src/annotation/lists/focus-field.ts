import type { WorkspaceHandle } from "../../viewer";

/** Opens a tab of the right sidebar, and puts the cursor into one of its fields once that is there. */
export function focusField(
  { tab, preferences }: WorkspaceHandle,
  tabId: string,
  fieldId: string,
  { replacing = false } = {},
): void {
  tab.set(tabId);
  preferences.set({ ...preferences.get(), rightSidebar: true });
  requestAnimationFrame(() => {
    const field = document.getElementById(fieldId);
    field?.focus();
    if (replacing && field instanceof HTMLInputElement) field.select();
  });
}
