import type { Peer, ServerMessage } from "./protocol";

/** Who else is here. It has listeners of its own, since cursors move far more often than anything else changes. */
export class Peers {
  /** A new list after every change. */
  list: readonly Peer[] = [];
  readonly #listeners = new Set<() => void>();

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  receive(message: Extract<ServerMessage, { type: "peer" | "left" }>): void {
    const key = message.type === "peer" ? message.peer.key : message.key;
    const others = this.list.filter((peer) => peer.key !== key);
    this.#set(message.type === "peer" ? [...others, message.peer].sort((a, b) => a.key - b.key) : others);
  }

  clear(): void {
    if (this.list.length > 0) this.#set([]);
  }

  #set(list: readonly Peer[]): void {
    this.list = list;
    for (const listener of [...this.#listeners]) listener();
  }
}
