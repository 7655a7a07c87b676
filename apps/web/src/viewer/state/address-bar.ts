import { VIEW_PARAMETER } from "@lamella/contracts";
import { commandsForLink, formatFragment, parseFragment } from "@lamella/scene";
import { notifyFailure } from "../../shell/notify";
import type { WorkspaceHandle } from "../extension";

/** Browsers refuse to change the address more than a few times a second. */
const WRITE_DELAY_MS = 400;

/** Shows the view that the URL names, and then keeps each in step with the other. Returns what writes the URL now. */
export function followAddressBar(
  { scene, activeNode, activeSegment }: Pick<WorkspaceHandle, "scene" | "activeNode" | "activeSegment">,
  lifetime: AbortSignal,
): () => void {
  const { pathname } = location;
  let timer: ReturnType<typeof setTimeout> | undefined;

  const read = (): void => {
    if (location.pathname !== pathname) return;
    try {
      const link = parseFragment(location.hash);
      scene.run(...commandsForLink(scene.get(), link));
      activeNode.set(link.activeNode ?? activeNode.get());
      activeSegment.set(link.activeSegment ?? activeSegment.get());
    } catch (error) {
      notifyFailure("The link's view was not used", error);
    }
  };
  const write = (): void => {
    clearTimeout(timer);
    timer = undefined;
    const fragment = formatFragment(scene.get(), { activeNode: activeNode.get(), activeSegment: activeSegment.get() });
    const isLeaving = lifetime.aborted || location.pathname !== pathname;
    if (!isLeaving && fragment !== location.hash) history.replaceState(history.state, "", fragment);
  };
  const writeSoon = (): void => {
    timer ??= setTimeout(write, WRITE_DELAY_MS);
  };

  read();
  writeSoon();
  addEventListener("hashchange", read, { signal: lifetime });
  for (const store of [scene, activeNode, activeSegment])
    lifetime.addEventListener("abort", store.subscribe(writeSoon));
  return write;
}

/** The short link whose view the page starts with. It leaves the address, so that a reload shows the user's own view. */
export function takeViewParameter(): string | undefined {
  const url = new URL(location.href);
  const key = url.searchParams.get(VIEW_PARAMETER)?.slice(0, 100);
  url.searchParams.delete(VIEW_PARAMETER);
  if (key !== undefined) history.replaceState(history.state, "", url);
  return key;
}
