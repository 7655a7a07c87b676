import {
  applyTracked,
  bucketsNeeded,
  type Edit,
  type Reversed,
  refuse,
  requireSendable,
  type Transaction,
  touchedForOthers,
} from "@lamella/annotation";
import type { Answer } from "./records";
import type { Versions } from "./versions";

/** An undo is checked against at most this many versions that its client had not seen. */
const MAX_UNSEEN_VERSIONS = 10_000;

/**
 * An undo or redo as it is to be committed. Its client worked out the actions from what it knew. If others have edited
 * meanwhile, they give way to the inverse of what the step really did. `answer` is the one that the step got.
 */
export async function resolveReversal(
  log: Versions,
  { id, kind, actions }: Edit,
  { knownVersion, expectedVersion }: Reversed,
  { answer, authorId }: { answer: Answer | undefined; authorId: string },
): Promise<Transaction> {
  if (!answer || "refused" in answer) return refuse(`There is nothing to ${kind}, because that step was not saved`);
  if (log.version - knownVersion > MAX_UNSEEN_VERSIONS)
    refuse("That step stays, because too much has been changed since");
  if (knownVersion < log.earliestVersion || knownVersion > log.version)
    refuse(`Version ${knownVersion} does not exist`);
  if (expectedVersion === log.version + 1) {
    const unseen = await log.notes({ oldest: knownVersion + 1, newest: log.version });
    if (unseen.every(({ author }) => author.id === authorId)) return { id, kind, actions };
  }

  const [{ transaction: step }] = await log.entries(answer.version, answer.version);
  if (step.kind === "restore") return refuse("A restore is reversed by another restore");
  let annotation = await log.read(answer.version - 1);
  await annotation.buckets.read(bucketsNeeded(annotation, step.actions, "finest"));
  const { inverse, touched } = applyTracked(annotation, step.actions);

  const ownKeys = new Set(touched);
  if (knownVersion > answer.version) annotation = await log.read(knownVersion);
  for await (const { note, transaction } of log.eachEntry(Math.max(answer.version, knownVersion) + 1, log.version)) {
    const stays = (because: string): never =>
      refuse(`That step stays, because ${note.author.name} has ${because} since`);
    if (transaction.kind === "restore") return stays("restored a version");
    const keys = touchedForOthers(transaction.actions, applyTracked(annotation, transaction.actions).touched);
    const shared = note.author.id === authorId ? undefined : keys.find((key) => ownKeys.has(key));
    if (shared) stays(`changed ${shared}`);
  }
  return requireSendable({ id, kind, actions: inverse });
}
