export interface Counts {
  /** From the dry run, if there was one; never below `submitted`. */
  readonly expected: number;
  /** Yielded so far, whether finished or not. */
  readonly submitted: number;
  /** Including the restored. */
  readonly completed: number;
  /** Taken from the checkpoint instead of being run. */
  readonly restored: number;
  /** At the rate so far. Undefined until a task has been run. */
  readonly remainingSec: number | undefined;
}

export interface OperationProgress extends Counts {
  readonly operationName: string;
}

export interface Progress extends Counts {
  readonly elapsedSec: number;
  readonly operations: readonly OperationProgress[];
}

interface Tally {
  expected: number;
  submitted: number;
  completed: number;
  restored: number;
  startedAt?: number;
}

function countsOf({ expected, submitted, completed, restored, startedAt }: Tally): Counts {
  const total = Math.max(expected, submitted);
  const executed = completed - restored;
  const secondsEach = executed > 0 && startedAt ? (performance.now() - startedAt) / 1000 / executed : undefined;
  const remainingSec = completed === total ? 0 : secondsEach && secondsEach * (total - completed);
  return { expected: total, submitted, completed, restored, remainingSec };
}

const newTally = (): Tally => ({ expected: 0, submitted: 0, completed: 0, restored: 0 });

export class ProgressCounter {
  private readonly createdAt = performance.now();
  private readonly total = newTally();
  private readonly operations = new Map<string, Tally>();

  count(operationName: string, event: "expected" | "submitted" | "completed" | "restored", number = 1): void {
    let own = this.operations.get(operationName);
    if (!own) {
      own = newTally();
      this.operations.set(operationName, own);
    }
    for (const tally of [own, this.total]) {
      tally[event] += number;
      if (event === "submitted") tally.startedAt ??= performance.now();
      if (event === "restored") {
        tally.submitted += number;
        tally.completed += number;
      }
    }
  }

  snapshot(): Progress {
    return {
      ...countsOf(this.total),
      elapsedSec: (performance.now() - this.createdAt) / 1000,
      operations: Array.from(this.operations, ([operationName, tally]) => ({ operationName, ...countsOf(tally) })),
    };
  }
}

const BAR_WIDTH = 24;

function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Draws a bar per operation over the bars drawn before. */
export function terminalProgress(terminal: {
  columns?: number;
  write(text: string): unknown;
}): (progress: Progress) => void {
  let drawn = 0;
  return ({ operations }) => {
    const width = Math.max(...operations.map(({ operationName }) => operationName.length));
    const lines = operations.map(({ operationName, completed, expected, remainingSec }) => {
      const bar = "█".repeat(Math.floor((BAR_WIDTH * completed) / expected)).padEnd(BAR_WIDTH, "░");
      const left = remainingSec ? `  ${formatDuration(remainingSec)} left` : "";
      const line = `${operationName.padEnd(width)}  ${bar}  ${completed}/${expected}${left}`;
      return `\x1b[2K${line.slice(0, (terminal.columns || 80) - 1)}\n`;
    });
    terminal.write((drawn > 0 ? `\x1b[${drawn}A` : "") + lines.join(""));
    drawn = lines.length;
  };
}
