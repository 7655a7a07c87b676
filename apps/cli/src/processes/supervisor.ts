import { setTimeout as delay } from "node:timers/promises";
import { type Child, type ChildSpec, startChild } from "./child";

export interface ServiceSpec extends ChildSpec {
  readonly name: string;
  isReady(): Promise<boolean>;
}

const START_WITHIN_MS = 300_000;
const RESTART_PAUSE_MS = { first: 200, longest: 10_000 };
/** A service that ran this long is restarted after the shortest pause again. */
const STABLE_AFTER_MS = 30_000;

/** Keeps child processes running, and stops them in the reverse order of their start. */
export class Supervisor {
  private readonly slots: { child: Child }[] = [];
  private readonly stopping = new AbortController();

  get isStopping(): boolean {
    return this.stopping.signal.aborted;
  }

  /** Resolves once the service is ready, and restarts it from then on. Rejects if it ends before. */
  async start(service: ServiceSpec): Promise<void> {
    const slot = this.launch(service);
    const deadline = Date.now() + START_WITHIN_MS;
    while (!(await service.isReady())) {
      const failure = await Promise.race([slot.child.ended.then((reason) => reason ?? "it ended"), delay(50)]);
      if (failure) throw new Error(`${service.name} did not start: ${failure}`);
      if (Date.now() > deadline) throw new Error(`${service.name} did not answer within ${START_WITHIN_MS / 1000} s.`);
    }
    void this.keepAlive(service, slot);
  }

  /** Runs a child to its end, once, and resolves to why it failed if it did. */
  runOnce(spec: ChildSpec): Promise<string | undefined> {
    return this.launch(spec).child.ended;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    for (const { child } of this.slots.toReversed()) await child.stop();
  }

  private launch(spec: ChildSpec): { child: Child } {
    this.stopping.signal.throwIfAborted();
    const slot = { child: startChild(spec) };
    this.slots.push(slot);
    return slot;
  }

  private async keepAlive(service: ServiceSpec, slot: { child: Child }): Promise<void> {
    for (let pause = RESTART_PAUSE_MS.first; ; pause = Math.min(2 * pause, RESTART_PAUSE_MS.longest)) {
      const started = Date.now();
      const reason = await slot.child.ended;
      if (Date.now() - started > STABLE_AFTER_MS) pause = RESTART_PAUSE_MS.first;
      await delay(pause, undefined, { signal: this.stopping.signal }).catch(() => undefined);
      if (this.isStopping) return;
      console.error(`${service.name} stopped (${reason ?? "without an error"}). Starting it again.`);
      slot.child = startChild(service);
    }
  }
}
