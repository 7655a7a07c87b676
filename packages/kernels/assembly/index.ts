export { xxh64 } from "./checksum";
export { reducePlane } from "./reduce";
