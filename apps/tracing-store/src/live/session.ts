import {
  type ClientMessage,
  clientMessageSchema,
  describeIssue,
  type Entry,
  MAX_MESSAGE_BYTES,
  refuse,
  transactionSchema,
} from "@lamella/annotation";
import type { GrantOf } from "@lamella/contracts";
import { verifyGrant } from "@lamella/contracts/node";
import { type AnnotationLog, type History, MissingError } from "@lamella/history";
import type { WebSocket } from "ws";
import { Outlet } from "./outlet";
import type { Rooms, Seat } from "./room";

export interface LiveOptions {
  readonly history: History;
  readonly secret: string;
  readonly rooms: Rooms;
  onError(error: unknown): void;
}

const HELLO_WITHIN_MS = 10_000;
/** A client that has missed more loads the annotation whole. */
const MAX_MISSED = { versions: 1000, characters: 4 * 2 ** 20 };
/** Beyond these the socket is not read until answers have gone out. */
const MAX_UNANSWERED = { messages: 256, bytes: MAX_MESSAGE_BYTES };

/** The client has broken the protocol or lost its right. */
class Dismissal extends Error {}

type Hello = Extract<ClientMessage, { type: "hello" }>;

class Session {
  #grant?: GrantOf<"annotation">;
  #expiry: NodeJS.Timeout;
  /** Resolves once the client has been welcomed. */
  #log?: Promise<AnnotationLog>;
  readonly #unanswered = { messages: 0, bytes: 0 };
  readonly #outlet: Outlet;
  #seat?: Seat;
  /** Of the commit that is coming in parts. */
  #parts = "";
  readonly #closed: Promise<unknown>;

  constructor(
    private readonly socket: WebSocket,
    private readonly annotationId: string,
    private readonly options: LiveOptions,
  ) {
    this.#outlet = new Outlet(socket, (error) => this.#end(error));
    this.#expiry = setTimeout(() => this.#end(new Dismissal("No hello came")), HELLO_WITHIN_MS);
    this.#closed = new Promise((resolve) => socket.once("close", resolve)).then(() => clearTimeout(this.#expiry));
  }

  async receive(data: Buffer): Promise<void> {
    if (this.socket.readyState !== this.socket.OPEN) return;
    const size = data.length + this.#parts.length;
    this.#account(1, size);
    try {
      const message = parseMessage(data.toString());
      const whole = message.type === "part" ? this.#takePart(message) : message;
      if (whole) await this.#handle(whole);
    } catch (error) {
      this.#end(error);
    } finally {
      this.#account(-1, -size);
    }
  }

  #account(messages: number, bytes: number): void {
    this.#unanswered.messages += messages;
    this.#unanswered.bytes += bytes;
    const isBusy = this.#unanswered.messages > MAX_UNANSWERED.messages || this.#unanswered.bytes > MAX_UNANSWERED.bytes;
    if (isBusy) this.socket.pause();
    else if (this.socket.isPaused) this.socket.resume();
  }

  /** The whole message, after its last part. */
  #takePart({ text, isLast }: Extract<ClientMessage, { type: "part" }>): ClientMessage | undefined {
    if (!this.#grant) throw new Dismissal("The first message must be hello");
    const joined = this.#parts + text;
    if (joined.length > MAX_MESSAGE_BYTES) throw new Dismissal("A message is too large");
    this.#parts = isLast ? "" : joined;
    this.#outlet.answer({ type: "partArrived" });
    return isLast ? parseMessage(joined) : undefined;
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
      this.#outlet.answer({ type: "access", access });
    } else if (message.type === "presence") {
      this.#seat?.move(message.presence);
    } else if (message.type === "commit") {
      const { id } = message.transaction;
      if (access !== "write")
        return this.#outlet.answer({ type: "refused", id, reason: "You may not edit this annotation" });
      const parsed = transactionSchema.safeParse(message.transaction);
      const outcome = await log.commit({
        id,
        author: user,
        prepare: () => (parsed.success ? parsed.data : refuse(describeIssue(parsed.error))),
      });
      if (outcome.status === "refused") this.#outlet.answer({ type: "refused", id, reason: outcome.reason });
      else if (outcome.status === "committed" && outcome.isRepeat) this.#outlet.answer({ type: "repeated", id });
    } else if (access !== "write") {
      throw new Dismissal("Only editors lease ids");
    } else if (message.type === "lease") {
      this.#outlet.answer({ type: "lease", ...(await log.lease(message.kind, message.count)) });
    } else if (message.type === "leaseSegments") {
      const range = await log.leaseSegments(message.layerId, message.count, BigInt(message.above));
      this.#outlet.answer({ type: "segmentLease", ...range });
    } else if (message.type === "release") {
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
          return log.subscribe((entry) => this.#outlet.push(log, entry));
        });
        this.#seat = this.options.rooms.enter(log.id, grant.user, (message) => this.#outlet.tellOfPeer(message));
        resolve(log);
        await this.#closed;
        unsubscribe();
        this.#seat.leave();
      };
      this.options.history.use(this.annotationId, stay).catch(reject);
    });
  }

  async #welcome(log: AnnotationLog, hello: Hello, { user, access }: GrantOf<"annotation">): Promise<void> {
    const { version } = log;
    const committed: string[] = [];
    for (const id of hello.pending) if ("version" in ((await log.answerTo(user.id, id)) ?? {})) committed.push(id);
    const missed = await entriesSince(log, hello.version);
    this.#outlet.answer({ type: "welcome", version, earliestVersion: log.earliestVersion, access, committed, missed });
  }

  #end(error: unknown): void {
    const isExpected = error instanceof Dismissal || error instanceof MissingError;
    if (!isExpected) this.options.onError(error);
    // A close reason holds at most 123 bytes.
    this.socket.close(isExpected ? 1008 : 1011, isExpected ? error.message.replace(/[^ -~]/g, "?").slice(0, 120) : "");
  }
}

/** Null if they are too many or too large. */
async function entriesSince(log: AnnotationLog, known: number | null): Promise<Entry[] | null> {
  if (known === null || known < log.earliestVersion || known > log.version || log.version - known > MAX_MISSED.versions)
    return null;
  const missed: Entry[] = [];
  let characters = 0;
  for await (const { note, transaction } of log.eachEntry(known + 1, log.version)) {
    characters += JSON.stringify(transaction).length;
    if (characters > MAX_MISSED.characters) return null;
    missed.push({ note, transaction });
  }
  return missed;
}

function parseMessage(text: string): ClientMessage {
  let json: unknown;
  try {
    json = JSON.parse(text);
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
