export { xxh64 } from "./checksum";
export { reducePlanes } from "./reduce";
export { surfaceCells } from "./surface";
