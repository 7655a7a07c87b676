export type { AnnotationLog, CommitRequest, Outcome } from "./annotation-log";
export { History } from "./history";
export { MissingError } from "./records";
