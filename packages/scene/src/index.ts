export * from "./commands";
export * from "./fragment";
export * from "./layer";
export * from "./layer-to-world";
export * from "./layout";
export { anglesOf, cross, type Orientation, orientationFromAngles, UPRIGHT } from "./orientation";
export * from "./pane-view";
export * from "./scene";
export * from "./store";
