import type { Annotation } from "@lamella/annotation";
import type { AnnotationLog } from "@lamella/history";
import { HttpError } from "../http";
import { applyAsUpdates } from "./outgoing";
import type { LoggedAction } from "./schemas";

/** Of an answer with more than one version. */
const MAX_LISTED_BYTES = 64 * 2 ** 20;

/**
 * Versions `oldest` to `newest` as WEBKNOSSOS's actions, newest first. Those that came through the update route are
 * given back as they were sent; the others are translated, which needs the annotation as each one found it.
 */
export async function readActionLog(
  log: AnnotationLog,
  oldest: number,
  newest: number,
  maxBytes = MAX_LISTED_BYTES,
): Promise<{ version: number; value: LoggedAction[] }[]> {
  const listed: { version: number; value: LoggedAction[] }[] = [];
  let state: Annotation | undefined;
  let bytes = 0;
  for await (const { note, transaction, original } of log.eachEntry(oldest, newest)) {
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
    const stamped = actions.map(({ name, value }) => ({ name, value: { ...value, ...stamp } }));
    bytes += Buffer.byteLength(JSON.stringify(stamped));
    if (bytes > maxBytes && listed.length > 0) {
      const advice = `Ask for newestVersion=${note.version - 1}, and then for oldestVersion=${note.version}`;
      throw new HttpError(400, `These versions hold more than ${maxBytes / 2 ** 20} MiB of actions. ${advice}`);
    }
    listed.push({ version: note.version, value: stamped });
  }
  return listed.reverse();
}
