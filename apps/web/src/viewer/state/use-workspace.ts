import type { ReadonlyStore } from "@lamella/scene";
import { createContext, use, useSyncExternalStore } from "react";
import type { WorkspaceHandle } from "../extension";

export const WorkspaceContext = createContext<WorkspaceHandle | undefined>(undefined);

export function useWorkspace(): WorkspaceHandle {
  const workspace = use(WorkspaceContext);
  if (!workspace) throw new Error("useWorkspace works only inside a <Workspace>");
  return workspace;
}

/** Renders again when the selected part changes. `select` must return a primitive or a part, not a new object. */
export function useStore<Value>(store: ReadonlyStore<Value>): Value;
export function useStore<Value, Part>(store: ReadonlyStore<Value>, select: (value: Value) => Part): Part;
export function useStore<Value>(store: ReadonlyStore<Value>, select = (value: Value): unknown => value): unknown {
  return useSyncExternalStore(store.subscribe, () => select(store.get()));
}
