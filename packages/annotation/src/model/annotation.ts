import { BucketStore } from "../volume/bucket-store";
import { Skeleton } from "./skeleton";
import type { NamedBox, Properties } from "./values";
import { VolumeLayers } from "./volume-layers";

/** What identifies a layer. The id is scoped to its annotation; WEBKNOSSOS calls it `tracingId`. */
export interface LayerHeader {
  readonly id: string;
  readonly name: string;
}

/** `crypto.randomUUID` is missing on pages served over plain HTTP. */
export function randomUuid(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** One version of an annotation. Once it has a history, only `applyActions` changes it. */
export class Annotation {
  properties: Properties;
  skeletonLayer: LayerHeader = { id: randomUuid(), name: "Skeleton" };
  readonly skeleton = new Skeleton();
  readonly volumes = new VolumeLayers();
  readonly buckets = new BucketStore();
  readonly boxes = new Map<number, NamedBox>();

  constructor(given: Partial<Properties> = {}) {
    this.properties = {
      name: "",
      description: "",
      startView: { position: null, rotation: [0, 0, 0], zoom: null, activeNode: null, additionalCoordinates: [] },
      ...given,
    };
  }
}
