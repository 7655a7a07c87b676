import type { Annotation } from "@lamella/annotation";
import type { AnnotationLog } from "@lamella/history";
import { applyAsUpdates } from "./outgoing";
import type { LoggedAction } from "./schemas";

/**
 * Versions `oldest` to `newest` as WEBKNOSSOS's actions, newest first. Those that came through the update route are
 * given back as they were sent; the others are translated, which needs the annotation as each one found it.
 */
export async function readActionLog(
  log: AnnotationLog,
  oldest: number,
  newest: number,
): Promise<{ version: number; value: LoggedAction[] }[]> {
  const listed: { version: number; value: LoggedAction[] }[] = [];
  let state: Annotation | undefined;
  for (const { note, transaction, original } of await log.entries(oldest, newest)) {
    let actions = original as LoggedAction[] | undefined;
    if (transaction.kind === "restore") {
      actions ??= [{ name: "revertToVersion", value: { sourceVersion: transaction.version } }];
      state = undefined;
    } else if (state || !actions) {
      state ??= await log.read(note.version - 1);
      const translated = applyAsUpdates(state, transaction.actions, note.time);
      actions ??= translated;
    }
    const stamp = { actionTimestamp: note.time, actionAuthorId: note.author.id };
    listed.push({
      version: note.version,
      value: actions.map(({ name, value }) => ({ name, value: { ...value, ...stamp } })),
    });
  }
  return listed.reverse();
}
