import { setImmediate } from "node:timers/promises";
import type { Author, HistoryFilter, HistoryOverview, LayerHeader, Sitting, VersionNote } from "@lamella/annotation";
import type { Versions } from "./versions";

/** A person's sitting ends with a pause this long, or with this many versions, which one request can list. */
const SITTING = { pauseMs: 10 * 60_000, versions: 500 };
const NOTES_PER_READ = 5000;

/** Who made each version, when, and in which layers. It is read once, on first use, and then only extended. */
export class NoteIndex {
  readonly #people = new Map<string, Author>();
  readonly #layers = new Map<string, LayerHeader>();
  /** Equal lists are shared, and so are the ids below. */
  readonly #layerLists = new Map<string, readonly string[]>();
  /** These three have one item per version, from the earliest. */
  readonly #authors: string[] = [];
  readonly #layerIds: (readonly string[])[] = [];
  readonly #times: number[] = [];
  #reading = Promise.resolve();

  constructor(private readonly log: Versions) {}

  async overview(filter: HistoryFilter): Promise<HistoryOverview> {
    await this.#catchUp();
    const sittings: Sitting[] = [];
    const open = new Map<string, Sitting>();
    for (let at = 0; at < this.#times.length; at++) {
      if (!this.#matches(at, filter)) continue;
      const [authorId, time, version] = [this.#authors[at], this.#times[at], at + this.log.earliestVersion];
      const last = open.get(authorId);
      if (last && time - last.end <= SITTING.pauseMs && last.count < SITTING.versions) {
        [last.newest, last.end] = [version, time];
        last.count++;
      } else {
        const sitting = { authorId, oldest: version, newest: version, count: 1, start: time, end: time };
        open.set(authorId, sitting);
        sittings.push(sitting);
      }
    }
    sittings.sort((a, b) => b.newest - a.newest);
    return { people: [...this.#people.values()], layers: [...this.#layers.values()], sittings };
  }

  /** Newest first. */
  async notes({
    oldest = 0,
    newest,
    limit,
    ...filter
  }: HistoryFilter & { oldest?: number; newest: number; limit: number }): Promise<VersionNote[]> {
    if (!filter.authorId && !filter.layerId) return this.log.notes({ oldest, newest, limit });
    await this.#catchUp();
    const [notes, first]: [VersionNote[], number] = [[], this.log.earliestVersion];
    let version = Math.min(newest, first + this.#times.length - 1);
    for (; version >= Math.max(oldest, first) && notes.length < limit; version--)
      if (this.#matches(version - first, filter)) notes.push(...(await this.log.notes({ newest: version, limit: 1 })));
    return notes;
  }

  #matches(at: number, { authorId, layerId }: HistoryFilter): boolean {
    return (!authorId || this.#authors[at] === authorId) && (!layerId || this.#layerIds[at].includes(layerId));
  }

  #catchUp(): Promise<void> {
    const read = async (): Promise<void> => {
      for (const newest = this.log.version; ; await setImmediate()) {
        const oldest = this.log.earliestVersion + this.#times.length;
        const notes = await this.log.notes({ oldest, newest: Math.min(newest, oldest + NOTES_PER_READ - 1) });
        for (const note of notes.reverse()) this.#add(note);
        if (notes.length < NOTES_PER_READ) return;
      }
    };
    this.#reading = this.#reading.then(read, read);
    return this.#reading;
  }

  #add({ author, time, layers = [] }: VersionNote): void {
    const id = this.#people.get(author.id)?.id ?? author.id;
    this.#people.set(id, { id, name: author.name });
    for (const layer of layers) this.#layers.set(layer.id, layer);
    const ids = layers.map((layer) => layer.id);
    const shared = this.#layerLists.get(`${ids}`) ?? ids;
    this.#layerLists.set(`${ids}`, shared);
    this.#authors.push(id);
    this.#layerIds.push(shared);
    this.#times.push(time);
  }
}
