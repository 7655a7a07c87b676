import { type Author, describeIssue, MAX_ACTIONS_PER_TRANSACTION, randomUuid, refuse } from "@lamella/annotation";
import type { AnnotationLog } from "@lamella/history";
import type { DatasetFinder } from "../catalog/datasets";
import { HttpError } from "../http";
import { translateUpdates } from "./incoming";
import type { ParkedGroups } from "./parked-groups";
import { type LoggedAction, type Update, type UpdateGroup, type UpdateName, valueSchemas } from "./schemas";
import { NEEDING_DATASET } from "./volume-translation";

function parseUpdate({ name, value }: LoggedAction, index: number): Update {
  if (!Object.hasOwn(valueSchemas, name))
    refuse(`Action ${index}: "${name.slice(0, 80)}" is not an action that Lamella takes`);
  const parsed = valueSchemas[name as UpdateName].safeParse(value);
  return parsed.success
    ? ({ name, value: parsed.data } as Update)
    : refuse(`Action ${index} (${name}): ${describeIssue(parsed.error)}`);
}

type Sent = UpdateGroup["actions"][number];

const withLayerId = (action: Sent): Sent =>
  action.name === "addLayerToAnnotation" ? { ...action, value: { ...action.value, tracingId: randomUuid() } } : action;

const conflict = (expected: number, received: number): HttpError =>
  new HttpError(409, `Incorrect version. Expected: ${expected}; Got: ${received}`);

/** Handles one group under WEBKNOSSOS's strict rule: it must make the next version, or have been handled before. */
export async function takeGroup(
  log: AnnotationLog,
  { parked, datasetOf }: { parked: ParkedGroups; datasetOf: DatasetFinder },
  author: Author,
  group: UpdateGroup,
): Promise<void> {
  const id = `${group.transactionId}@${group.version}`;
  if (await log.answerTo(author.id, id)) return;
  const key = `${log.id}/${author.id}/${id}`;
  if (group.transactionGroupIndex < group.transactionGroupCount - 1) {
    if (group.version !== log.version + 1) throw conflict(log.version + 1, group.version);
    return parked.park(key, group);
  }

  const sent = [...parked.before(key, group), group].flatMap(({ actions }) => actions.map(withLayerId));
  const logged = sent.map(({ name, value: { base64Data: _, ...value } }) => ({ name, value }));
  // Asked for here, so that no commit waits for the web app.
  const source = sent.some(({ name }) => NEEDING_DATASET.has(name)) ? await datasetOf(log.id) : undefined;
  const outcome = await log.commit({
    id,
    author,
    strictVersion: group.version,
    original:
      group.info && logged[0]
        ? logged.with(0, { ...logged[0], value: { ...logged[0].value, info: group.info } })
        : logged,
    async prepare(annotation) {
      if (sent.length > MAX_ACTIONS_PER_TRANSACTION)
        refuse(`A transaction has at most ${MAX_ACTIONS_PER_TRANSACTION} actions`);
      const updates = sent.map(parseUpdate);
      const [first] = updates;
      if (updates.length === 1 && first.name === "revertToVersion")
        return { id, kind: "restore", version: first.value.sourceVersion };
      if (updates.length === 1 && first.name === "resetToBase")
        return { id, kind: "restore", version: log.earliestVersion };
      return { id, kind: "edit", actions: await translateUpdates(annotation, updates, source) };
    },
  });
  parked.drop(key);
  if (outcome.status === "conflict") throw conflict(outcome.expectedVersion, group.version);
  if (outcome.status === "refused") throw new HttpError(400, outcome.reason);
}
