export * from "./grant";
export * from "./history-router";
export * from "./ids";
export * from "./tracing-store";
export * from "./web-internal";
