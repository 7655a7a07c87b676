// The public entry point, `lamella/flows`.
export { type CheckpointStore, FileCheckpoint } from "./checkpoint";
export { inDryrun } from "./context";
export { type DryrunResult, dryrun } from "./dry-run";
export { type ExecuteOptions, execute } from "./execute";
export {
  concurrentFlow,
  Dependency,
  Flow,
  type FlowGenerator,
  type FlowItem,
  flowSchema,
  flowSchemaCls,
  sequentialFlow,
  type Work,
} from "./flow";
export { type Operation, type OperationInstance, taskableOperation, taskableOperationCls } from "./operation";
export type { OperationProgress, Progress } from "./progress";
export { PostgresQueue, queueFromUrl, SqsQueue } from "./queues";
export { InlineQueue } from "./queues/inline";
export type { ExecutionQueue, QueueSession, Report, RunHandle } from "./queues/queue";
export type { RemoteQueue, RemoteQueueOptions } from "./queues/remote";
export { type ThreadOptions, ThreadQueue } from "./queues/threads";
export { type OperationOptions, type Outcome, Task, TaskFailure, type TaskStatus } from "./task";
export { runWorker, type WorkerOptions } from "./worker";
