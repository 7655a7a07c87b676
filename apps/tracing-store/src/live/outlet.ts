import type { Entry, ServerMessage } from "@lamella/annotation";
import type { AnnotationLog } from "@lamella/history";
import type { WebSocket } from "ws";
import type { PeerMessage } from "./room";

/** With this much unsent, a client is behind: its entries stay on disk until it has read the rest. */
const BEHIND_BYTES = 2 ** 20;
/** A client that asks and asks but does not read the answers is dropped. */
const MAX_UNSENT_ANSWERS = 10_000;

/** One entry goes to many sockets, and is encoded once. */
const encodedEntries = new WeakMap<Entry, Buffer>();

/** What goes out to one client. However slowly that reads, the server holds little for it and nobody waits. */
export class Outlet {
  /** Settles once all that has been sent so far has left the process. */
  #flushed: Promise<unknown> = Promise.resolve();
  #unsentAnswers = 0;
  #isCatchingUp = false;
  /** For a client that is behind, the latest news of each peer. */
  readonly #heldPeers = new Map<number, PeerMessage>();

  constructor(
    private readonly socket: WebSocket,
    private readonly onError: (error: unknown) => void,
  ) {}

  answer(message: ServerMessage): void {
    if (++this.#unsentAnswers > MAX_UNSENT_ANSWERS) this.socket.terminate();
    void this.#send(JSON.stringify(message)).then(() => this.#unsentAnswers--);
  }

  tellOfPeer(message: PeerMessage): void {
    if (!this.#isBehind && this.#heldPeers.size === 0) {
      void this.#send(JSON.stringify(message));
      return;
    }
    if (this.#heldPeers.size === 0) {
      void this.#flushed.then(() => {
        for (const held of this.#heldPeers.values()) void this.#send(JSON.stringify(held));
        this.#heldPeers.clear();
      });
    }
    this.#heldPeers.set(message.type === "peer" ? message.peer.key : message.key, message);
  }

  push(log: AnnotationLog, entry: Entry): void {
    if (this.#isCatchingUp) return;
    if (this.#isBehind) this.#catchUp(log, entry.note.version).catch(this.onError);
    else this.#sendEntry(entry);
  }

  get #isBehind(): boolean {
    return this.socket.bufferedAmount > BEHIND_BYTES;
  }

  async #catchUp(log: AnnotationLog, first: number): Promise<void> {
    this.#isCatchingUp = true;
    for (let version = first; version <= log.version && this.socket.readyState === this.socket.OPEN; version++) {
      await this.#flushed;
      const [{ note, transaction }] = await log.entries(version, version);
      this.#sendEntry({ note, transaction });
    }
    this.#isCatchingUp = false;
  }

  #sendEntry(entry: Entry): void {
    const bytes =
      encodedEntries.get(entry) ?? Buffer.from(JSON.stringify({ type: "entry", entry } satisfies ServerMessage));
    encodedEntries.set(entry, bytes);
    void this.#send(bytes);
  }

  #send(data: string | Buffer): Promise<unknown> {
    if (this.socket.readyState === this.socket.OPEN)
      this.#flushed = new Promise((resolve) => this.socket.send(data, { binary: false }, resolve));
    return this.#flushed;
  }
}
