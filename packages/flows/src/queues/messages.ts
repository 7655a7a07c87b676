import { deserialize } from "../serialization";
import type { Task } from "../task";
import { asError, type Report } from "./queue";

/** A task as it travels: a name and values, never code. */
export interface TaskMessage {
  readonly taskId: string;
  readonly operation: string;
  readonly args: string;
  readonly runtimeLimitSec?: number;
}

export type ReportMessage =
  | { readonly taskId: string; readonly result: string; readonly executionSec: number }
  | {
      readonly taskId: string;
      readonly error: { readonly name: string; readonly message: string; readonly stack?: string };
      readonly permanent: boolean;
    };

export const messageFor = (task: Task): TaskMessage => ({
  taskId: task.id,
  operation: task.operationName,
  args: task.serializedArgs(),
  runtimeLimitSec: task.operation.runtimeLimitSec,
});

const MAX_ERROR_TEXT = 16_000;

export function failureMessage(taskId: string, thrown: unknown, permanent = false): ReportMessage {
  const { name, message, stack } = asError(thrown);
  const error = { name, message: message.slice(0, MAX_ERROR_TEXT), stack: stack?.slice(0, MAX_ERROR_TEXT) };
  return { taskId, error, permanent };
}

export const reportFrom = (message: ReportMessage): Report =>
  "error" in message
    ? { ...message, error: Object.assign(new Error(), message.error) }
    : { taskId: message.taskId, returnValue: deserialize(message.result), executionSec: message.executionSec };
