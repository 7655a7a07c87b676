import type { ClientMessage } from "./protocol";

const PART_CHARACTERS = 64 * 1024;
/** Smaller commits go whole. */
const SMALL_CHARACTERS = 4096;
const UNANSWERED_PARTS = 4;

/**
 * Sends large commits in parts, a few at a time. However slow the line, little then waits in front of a grant's renewal,
 * which would otherwise come too late and end the connection. All other messages keep their order.
 */
export class SendQueue {
  readonly #waiting: ClientMessage[] = [];
  #unanswered = 0;

  constructor(private readonly send: (message: ClientMessage) => void) {}

  push(message: ClientMessage): void {
    if (message.type === "grant" || message.type === "presence") {
      this.send(message);
      return;
    }
    const json = message.type === "commit" ? JSON.stringify(message) : "";
    if (json.length <= SMALL_CHARACTERS) this.#waiting.push(message);
    else {
      for (let at = 0; at < json.length; at += PART_CHARACTERS) {
        const text = json.slice(at, at + PART_CHARACTERS);
        this.#waiting.push({ type: "part", text, isLast: at + text.length === json.length });
      }
    }
    this.#flush();
  }

  partArrived(): void {
    this.#unanswered--;
    this.#flush();
  }

  #flush(): void {
    let sent = 0;
    for (; sent < this.#waiting.length && this.#unanswered < UNANSWERED_PARTS; sent++) {
      if (this.#waiting[sent].type === "part") this.#unanswered++;
      this.send(this.#waiting[sent]);
    }
    this.#waiting.splice(0, sent);
  }
}
