export * from "./library";
export { workerModule } from "./threads/modules";
