import { HttpError } from "../http";
import type { UpdateGroup } from "./schemas";

const KEEP_MS = 3_600_000;
const MAX_BYTES = 256 * 2 ** 20;

interface Parked {
  readonly groups: UpdateGroup[];
  bytes: number;
  readonly timer: NodeJS.Timeout;
}

/** The early groups of transactions that come in several. They are in memory: nothing is acknowledged as saved yet. */
export class ParkedGroups {
  readonly #parked = new Map<string, Parked>();
  #bytes = 0;

  /** The groups before this one, all of which must have come. */
  before(key: string, { transactionGroupIndex: index }: UpdateGroup): UpdateGroup[] {
    const groups = this.#parked.get(key)?.groups ?? [];
    if (groups.length < index)
      throw new HttpError(409, `Group ${groups.length} of this transaction is missing: send it again from group 0`);
    return groups.slice(0, index);
  }

  park(key: string, group: UpdateGroup): void {
    this.before(key, group);
    if (this.#parked.get(key)?.groups[group.transactionGroupIndex]) return;
    // Each group also counts for its book-keeping, so that empty ones are bounded too.
    const bytes = JSON.stringify(group).length + 1000;
    if (this.#bytes + bytes > MAX_BYTES)
      throw new HttpError(413, `Unfinished transactions fill the ${MAX_BYTES / 2 ** 20} MiB kept for them`);
    const parked = this.#parked.get(key) ?? {
      groups: [],
      bytes: 0,
      timer: setTimeout(() => this.drop(key), KEEP_MS).unref(),
    };
    parked.groups.push(group);
    parked.bytes += bytes;
    this.#bytes += bytes;
    this.#parked.set(key, parked);
  }

  drop(key: string): void {
    const parked = this.#parked.get(key);
    if (!parked) return;
    clearTimeout(parked.timer);
    this.#bytes -= parked.bytes;
    this.#parked.delete(key);
  }
}
