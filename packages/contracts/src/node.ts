export * from "./grant-signing";
export * from "./service-config";
