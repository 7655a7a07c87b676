import type { ClientMessage, ServerMessage } from "./protocol";
import { SendQueue } from "./send-queue";

export interface Connection {
  send(message: ClientMessage): void;
  close(): void;
}

export interface ConnectionEvents {
  opened(): void;
  message(message: ServerMessage): void;
  closed(): void;
}

export interface LinkTransport {
  /** A fresh grant, or null if this person may no longer see the annotation. Rejects while offline. */
  grant(): Promise<string | null>;
  /** Sends its events later, never from within this call. */
  connect(events: ConnectionEvents): Connection;
}

export interface LinkEvents {
  hello(grant: string): ClientMessage;
  /** One at a time. A rejection starts the connection afresh. `isLive` tells whether its connection still stands. */
  message(message: ServerMessage, isLive: () => boolean): Promise<void>;
  lost(cause: "offline" | "no access"): void;
}

export interface LinkTiming {
  /** How often the grant is renewed. A line that stays silent for this long after a renewal is dead. */
  readonly renewMs: number;
  readonly firstRetryMs: number;
  readonly longestRetryMs: number;
}

/** A connection that keeps its grant fresh and comes back by itself. */
export class Link {
  #connection?: Connection;
  #queue?: SendQueue;
  #timer?: ReturnType<typeof setTimeout>;
  /** Counts connections, so that the late events of an old one are ignored. */
  #generation = 0;
  #failures = 0;
  #hasHeard = false;
  #handling = Promise.resolve();

  constructor(
    private readonly transport: LinkTransport,
    private readonly events: LinkEvents,
    private readonly timing: LinkTiming = { renewMs: 20_000, firstRetryMs: 200, longestRetryMs: 4000 },
  ) {}

  send(message: ClientMessage): void {
    this.#queue?.push(message);
  }

  /** Runs `work` between two messages; later ones wait for it. */
  between(work: () => Promise<void>): Promise<void> {
    const result = this.#handling.then(work);
    this.#handling = result.catch(() => undefined);
    return result;
  }

  open(): void {
    this.close();
    const generation = this.#generation;
    const isLive = (): boolean => generation === this.#generation;
    const current =
      <Arguments extends unknown[]>(step: (...values: Arguments) => void) =>
      (...values: Arguments): void => {
        if (isLive()) step(...values);
      };
    const fail = current(() => this.#retry("offline"));
    const withGrant = (use: (grant: string) => void): void => {
      this.#hasHeard = false;
      this.#timer = setTimeout(
        current(() => (this.#hasHeard ? renew() : fail())),
        this.timing.renewMs,
      );
      // Waiting for the last message keeps a new hello from overtaking it.
      Promise.all([this.transport.grant(), this.#handling])
        .then(current(([grant]) => (grant === null ? this.#retry("no access") : use(grant))))
        .catch(fail);
    };
    const renew = (): void => withGrant((grant) => this.send({ type: "grant", grant }));
    const receive = (message: ServerMessage): void => {
      this.#hasHeard = true;
      if (message.type === "partArrived") {
        this.#queue?.partArrived();
        return;
      }
      this.#handling = this.#handling
        .then(async () => {
          if (!isLive()) return;
          await this.events.message(message, isLive);
          this.#failures = 0;
        })
        .catch(fail);
    };
    withGrant((grant) => {
      const opened = current(() => this.send(this.events.hello(grant)));
      const connection = this.transport.connect({ opened, message: current(receive), closed: fail });
      this.#connection = connection;
      this.#queue = new SendQueue((message) => connection.send(message));
    });
  }

  close(): void {
    this.#generation++;
    clearTimeout(this.#timer);
    this.#connection?.close();
    this.#connection = undefined;
    this.#queue = undefined;
  }

  #retry(cause: "offline" | "no access"): void {
    this.close();
    const { firstRetryMs, longestRetryMs } = this.timing;
    this.#timer = setTimeout(() => this.open(), Math.min(longestRetryMs, firstRetryMs * 2 ** this.#failures++));
    this.events.lost(cause);
  }
}
