export { xxh64 } from "./checksum";
export { reducePlanes } from "./reduce";
