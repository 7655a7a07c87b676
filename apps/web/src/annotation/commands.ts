import { type Command, notice } from "../viewer";
import { downloadNml } from "./files/download";
import { importInto } from "./files/import-into";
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
    { id: "annotation.download", title: "Download as NML", run: () => downloadNml(session) },
    {
      id: "annotation.import",
      title: "Add trees from an NML",
      disabled: () => session.editingObstacle,
      run({ dataset }) {
        const picker = Object.assign(document.createElement("input"), {
          type: "file",
          multiple: true,
          accept: ".nml,.nmx,.xml,.zip",
        });
        picker.onchange = () => importInto(session, [...(picker.files ?? [])], dataset.name);
        picker.click();
      },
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
