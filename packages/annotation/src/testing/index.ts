export * from "./random-edits";
export * from "./random-volumes";
