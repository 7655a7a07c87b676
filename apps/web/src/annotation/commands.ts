import { type Command, notice } from "../viewer";
import { download, downloadAsShown, shownTransform } from "./files/download";
import { importInto } from "./files/import-into";
import { duplicate } from "./history/version-menu";
import type { AnnotationSession } from "./session";

export const HISTORY_TAB = "history";

/** The commands on the annotation as a whole. */
export function annotationCommands(session: AnnotationSession): Command[] {
  const { sync } = session;
  const reversing = (direction: "undo" | "redo", title: string, keys: string[]): Command => ({
    id: direction,
    title,
    keys,
    repeat: "keyboard",
    disabled: () =>
      session.editingObstacle ?? (sync.canReverse(direction) ? undefined : `There is nothing to ${direction}`),
    run: () => session.reverse(direction),
  });
  return [
    reversing("undo", "Undo", ["Ctrl+Z"]),
    reversing("redo", "Redo", ["Ctrl+Y", "Ctrl+Shift+Z"]),
    {
      id: "annotation.import",
      title: "Add from an NML or a ZIP",
      disabled: () => session.editingObstacle,
      run({ dataset }) {
        const picker = Object.assign(document.createElement("input"), {
          type: "file",
          multiple: true,
          accept: ".nml,.nmx,.xml,.zip",
        });
        picker.onchange = () => importInto(session, [...(picker.files ?? [])], dataset);
        picker.click();
      },
    },
    {
      id: "annotation.downloadTransformed",
      title: "Download the skeleton with transforms applied",
      disabled: (workspace) =>
        shownTransform(workspace).length > 0 ? session.placingObstacle : "The skeleton is shown as it is stored",
      run: (workspace) => downloadAsShown(session, workspace),
    },
  ];
}

/** Those that need the annotation to be on the server. */
export function storedCommands(session: AnnotationSession, mayShare: boolean): Command[] {
  const { sync } = session;
  const needsVoxels = (): string | undefined =>
    session.annotation.volumes.size > 0 ? undefined : "There is no volume layer";
  return [
    {
      id: "annotation.save",
      title: "Check that everything is saved",
      keys: ["Ctrl+S"],
      async run() {
        await session.idle();
        notice(
          sync.pendingCount === 0
            ? "Everything is saved. Each edit saves itself."
            : "Edits wait in this browser for the server.",
        );
      },
    },
    { id: "annotation.download", title: "Download", run: () => download(session) },
    {
      id: "annotation.downloadZarr",
      title: "Download with voxels as Zarr 3",
      disabled: needsVoxels,
      run: () => download(session, { format: "zarr3" }),
    },
    {
      id: "annotation.downloadNml",
      title: "Download without voxels",
      disabled: needsVoxels,
      run: () => download(session, { format: "nml" }),
    },
    {
      id: "annotation.duplicate",
      title: "Duplicate",
      disabled: () => session.accountObstacle,
      run: () => duplicate(session),
    },
    {
      id: "annotation.merge",
      title: "Merge with other annotations",
      disabled: () => session.accountObstacle,
      run: () => session.dialog.set({ name: "merge" }),
    },
    {
      id: "annotation.exportTiff",
      title: "Export a box as TIFF",
      disabled: () => session.accountObstacle,
      run: () => session.dialog.set({ name: "tiff" }),
    },
    {
      id: "annotation.bake",
      title: "Bake a layer into the dataset",
      disabled: () => session.accountObstacle ?? needsVoxels(),
      run: () => session.dialog.set({ name: "bake" }),
    },
    {
      id: "annotation.share",
      title: "Share",
      disabled: () => (mayShare ? undefined : "Only its owner and admins decide how it is shared"),
      run: () => session.dialog.set({ name: "share" }),
    },
    ...(session.userId === undefined
      ? [
          {
            id: "annotation.signIn",
            title: "Sign in",
            run: () =>
              location.assign(
                `/sign-in?next=${encodeURIComponent(location.pathname + location.search)}${location.hash}`,
              ),
          },
        ]
      : []),
    {
      id: "annotation.reset",
      title: "Reset to the first version",
      disabled: () =>
        sync.editingObstacle ?? (sync.version === sync.earliestVersion ? "Nothing has changed since" : undefined),
      run: () => session.restore(sync.earliestVersion),
    },
    {
      id: "history.show",
      title: "Show the history",
      run({ tab, preferences }) {
        tab.set(HISTORY_TAB);
        preferences.set({ ...preferences.get(), rightSidebar: true });
      },
    },
    {
      id: "history.newest",
      title: "Back to the newest version",
      disabled: () => (session.preview ? undefined : "The newest version is on show"),
      run: () => session.showVersion(),
    },
  ];
}
