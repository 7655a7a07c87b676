import { refuse } from "../model/errors";
import { requireFewPatches } from "../volume/needed-buckets";
import {
  describeIssue,
  MAX_ACTIONS_PER_TRANSACTION,
  MAX_MESSAGE_BYTES,
  type Transaction,
  transactionSchema,
} from "./protocol";

/** The transaction as the server will see it, so that both apply the same thing. Throws if it is beyond a limit. */
export function requireSendable(transaction: Transaction): Transaction {
  if (transaction.kind !== "restore") requireFewPatches(transaction.actions);
  const json = JSON.stringify(transaction);
  const isTooLong = transaction.kind !== "restore" && transaction.actions.length > MAX_ACTIONS_PER_TRANSACTION;
  if (isTooLong || new TextEncoder().encode(json).length > MAX_MESSAGE_BYTES - 100) {
    refuse(`The edit is larger than the ${MAX_MESSAGE_BYTES / 2 ** 20} MiB that one step may have`);
  }
  const parsed = transactionSchema.safeParse(JSON.parse(json));
  return parsed.success ? parsed.data : refuse(describeIssue(parsed.error));
}
