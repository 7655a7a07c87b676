import {
  type ClientMessage,
  clientMessageSchema,
  describeIssue,
  type Entry,
  MAX_MESSAGE_BYTES,
  refuse,
  type ServerMessage,
  transactionSchema,
} from "@lamella/annotation";
import type { GrantOf } from "@lamella/contracts";
import { verifyGrant } from "@lamella/contracts/node";
import { type AnnotationLog, type History, MissingError } from "@lamella/history";
import type { WebSocket } from "ws";

export interface LiveOptions {
  readonly history: History;
  readonly secret: string;
  onError(error: unknown): void;
}

const HELLO_WITHIN_MS = 10_000;
/** A client that has missed more loads the annotation whole. */
const MAX_MISSED = { versions: 1000, characters: 4 * 2 ** 20 };
/** A client that reads too slowly is dropped, and catches up when it comes back. */
const MAX_UNSENT_BYTES = 2 * MAX_MESSAGE_BYTES;
/** Beyond these the socket is not read until answers have gone out. */
const MAX_UNANSWERED = { messages: 256, bytes: MAX_MESSAGE_BYTES };

/** The client has broken the protocol or lost its right. */
class Dismissal extends Error {}

type Hello = Extract<ClientMessage, { type: "hello" }>;

/** One entry goes to many sockets, and is encoded once. */
const encodedEntries = new WeakMap<Entry, string>();

class Session {
  #grant?: GrantOf<"annotation">;
  #expiry: NodeJS.Timeout;
  /** Resolves once the client has been welcomed. */
  #log?: Promise<AnnotationLog>;
  readonly #unanswered = { messages: 0, bytes: 0 };
  readonly #closed: Promise<unknown>;

  constructor(
    private readonly socket: WebSocket,
    private readonly annotationId: string,
    private readonly options: LiveOptions,
  ) {
    this.#expiry = setTimeout(() => this.#end(new Dismissal("No hello came")), HELLO_WITHIN_MS);
    this.#closed = new Promise((resolve) => socket.once("close", resolve)).then(() => clearTimeout(this.#expiry));
  }

  async receive(data: Buffer): Promise<void> {
    if (this.socket.readyState !== this.socket.OPEN) return;
    this.#account(1, data.length);
    try {
      await this.#handle(parseMessage(data));
    } catch (error) {
      this.#end(error);
    } finally {
      this.#account(-1, -data.length);
    }
  }

  #account(messages: number, bytes: number): void {
    this.#unanswered.messages += messages;
    this.#unanswered.bytes += bytes;
    const isBusy = this.#unanswered.messages > MAX_UNANSWERED.messages || this.#unanswered.bytes > MAX_UNANSWERED.bytes;
    if (isBusy) this.socket.pause();
    else if (this.socket.isPaused) this.socket.resume();
  }

  async #handle(message: ClientMessage): Promise<void> {
    if (message.type === "hello") {
      if (this.#log) throw new Dismissal("Hello came twice");
      this.#log = this.#join(message, this.#takeGrant(message.grant));
      await this.#log;
      return;
    }
    if (!this.#log || !this.#grant) throw new Dismissal("The first message must be hello");
    const { user, access } = message.type === "grant" ? this.#takeGrant(message.grant) : this.#grant;
    // Every message waits for this one promise and nothing else, which keeps them in order.
    const log = await this.#log;
    if (message.type === "grant") {
      this.#send({ type: "access", access });
    } else if (message.type === "commit") {
      const { id } = message.transaction;
      if (access !== "write") return this.#send({ type: "refused", id, reason: "You may not edit this annotation" });
      const parsed = transactionSchema.safeParse(message.transaction);
      const outcome = await log.commit({
        id,
        author: user,
        prepare: () => (parsed.success ? parsed.data : refuse(describeIssue(parsed.error))),
      });
      if (outcome.status === "refused") this.#send({ type: "refused", id, reason: outcome.reason });
    } else if (access !== "write") {
      throw new Dismissal("Only editors lease ids");
    } else if (message.type === "lease") {
      this.#send({ type: "lease", ...(await log.lease(message.kind, message.count)) });
    } else if (message.type === "leaseSegments") {
      const range = await log.leaseSegments(message.layerId, message.count, BigInt(message.above));
      this.#send({ type: "segmentLease", ...range });
    } else {
      await log.release(message.ranges, message.segments);
    }
  }

  #takeGrant(signed: string): GrantOf<"annotation"> {
    const grant = verifyGrant(signed, this.options.secret);
    if (grant?.kind !== "annotation" || grant.annotationId !== this.annotationId)
      throw new Dismissal("The grant is not valid");
    if (this.#grant && this.#grant.user.id !== grant.user.id) throw new Dismissal("The grant is another person's");
    clearTimeout(this.#expiry);
    this.#expiry = setTimeout(() => this.#end(new Dismissal("The grant has expired")), grant.expires - Date.now());
    this.#grant = grant;
    return grant;
  }

  /** Holds the annotation in memory until the socket closes. */
  #join(hello: Hello, grant: GrantOf<"annotation">): Promise<AnnotationLog> {
    return new Promise((resolve, reject) => {
      const stay = async (log: AnnotationLog): Promise<void> => {
        const unsubscribe = await log.withNewest(async () => {
          await this.#welcome(log, hello, grant);
          return log.subscribe((entry) => this.#push(entry));
        });
        resolve(log);
        await this.#closed;
        unsubscribe();
      };
      this.options.history.use(this.annotationId, stay).catch(reject);
    });
  }

  async #welcome(log: AnnotationLog, hello: Hello, { user, access }: GrantOf<"annotation">): Promise<void> {
    const { version } = log;
    const committed: string[] = [];
    for (const id of hello.pending) if ("version" in ((await log.answerTo(user.id, id)) ?? {})) committed.push(id);
    const missed = await entriesSince(log, hello.version);
    this.#send({ type: "welcome", version, access, committed, missed });
  }

  #push(entry: Entry): void {
    const text = encodedEntries.get(entry) ?? JSON.stringify({ type: "entry", entry } satisfies ServerMessage);
    encodedEntries.set(entry, text);
    this.#sendText(text);
  }

  #send(message: ServerMessage): void {
    this.#sendText(JSON.stringify(message));
  }

  #sendText(text: string): void {
    if (this.socket.bufferedAmount > MAX_UNSENT_BYTES) this.socket.terminate();
    else if (this.socket.readyState === this.socket.OPEN) this.socket.send(text);
  }

  #end(error: unknown): void {
    const isExpected = error instanceof Dismissal || error instanceof MissingError;
    if (!isExpected) this.options.onError(error);
    // A close reason holds at most 123 bytes.
    this.socket.close(isExpected ? 1008 : 1011, isExpected ? error.message.replace(/[^ -~]/g, "?").slice(0, 120) : "");
  }
}

/** Null if they are too many or too large. Read one at a time, since each may be as large as a message. */
async function entriesSince(log: AnnotationLog, known: number | null): Promise<Entry[] | null> {
  if (known === null || known > log.version || log.version - known > MAX_MISSED.versions) return null;
  const missed: Entry[] = [];
  let characters = 0;
  for (let version = known + 1; version <= log.version; version++) {
    const [{ note, transaction }] = await log.entries(version, version);
    characters += JSON.stringify(transaction).length;
    if (characters > MAX_MISSED.characters) return null;
    missed.push({ note, transaction });
  }
  return missed;
}

function parseMessage(data: Buffer): ClientMessage {
  let json: unknown;
  try {
    json = JSON.parse(data.toString());
  } catch {
    throw new Dismissal("A message is not JSON");
  }
  const parsed = clientMessageSchema.safeParse(json);
  if (!parsed.success) throw new Dismissal(describeIssue(parsed.error));
  return parsed.data;
}

export function serveSocket(socket: WebSocket, annotationId: string, options: LiveOptions): void {
  const session = new Session(socket, annotationId, options);
  socket.on("message", (data: Buffer) => void session.receive(data));
}
