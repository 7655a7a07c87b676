export * from "./fossil";
export { openLmdbFossil } from "./lmdb-fossil";
