/** Counts recent failures by key, so that passwords cannot be guessed at speed. */
export class FailureLimit {
  /** In order of insertion, which is also the order of expiry. */
  private readonly windows = new Map<string, { attempts: number; readonly ends: number }>();

  constructor(
    private readonly maxFailures: number,
    private readonly windowMs: number,
  ) {}

  /** Whether one more attempt is allowed. It counts as a failure until `succeeded`, so parallel ones gain nothing. */
  admit(key: string, now = Date.now()): boolean {
    for (const [oldest, { ends }] of this.windows) {
      if (ends > now) break;
      this.windows.delete(oldest);
    }
    const window = this.windows.get(key) ?? { attempts: 0, ends: now + this.windowMs };
    this.windows.set(key, window);
    return ++window.attempts <= this.maxFailures;
  }

  succeeded(key: string): void {
    this.windows.delete(key);
  }
}
