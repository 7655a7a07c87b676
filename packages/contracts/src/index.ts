export * from "./grant";
export * from "./ids";
