export * from "./dataset-info";
export * from "./grant";
export * from "./history-router";
export * from "./ids";
export * from "./pages";
export * from "./tracing-store";
export * from "./web-internal";
