import type { LayerHeader } from "../model/annotation";
import type { Author } from "./protocol";

export interface HistoryFilter {
  readonly authorId?: string;
  readonly layerId?: string;
}

/** One person's versions between two pauses. Others' may lie among them. */
export interface Sitting {
  readonly authorId: string;
  readonly oldest: number;
  newest: number;
  count: number;
  /** Epoch milliseconds. */
  readonly start: number;
  end: number;
}

export interface HistoryOverview {
  /** All who have made a version, and all layers that were changed, whatever the filter. */
  readonly people: Author[];
  readonly layers: LayerHeader[];
  /** Newest first. */
  readonly sittings: Sitting[];
}

export interface NamedVersion {
  readonly version: number;
  readonly name: string;
}
