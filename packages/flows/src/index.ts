export * from "./library";
export { workerModule } from "./threads/modules";
/** @internal */
export { startThread } from "./threads/start";
