import type { Annotation, VersionNote } from "@lamella/annotation";
import type { AnnotationCatalogService, AnnotationSummary } from "@lamella/contracts";
import type { AnnotationLog, History } from "@lamella/history";
import { HttpError } from "../http";

/** Edits within this time share one summary. */
const GATHER_MS = 250;
const RETRY_MS = 2000;

export const summarize = (annotationId: string, annotation: Annotation, note: VersionNote): AnnotationSummary => ({
  annotationId,
  version: note.version,
  modified: note.time,
  name: annotation.properties.name,
  description: annotation.properties.description,
  layers: [
    { ...annotation.skeletonLayer, type: "Skeleton", statistics: annotation.skeleton.statistics },
    ...annotation.volumes.list().map(({ id, name, segments }) => ({
      id,
      name,
      type: "Volume" as const,
      statistics: { segmentCount: segments.size },
    })),
  ],
});

/** Makes `copyId` a duplicate of one version of a log, and returns its summary. */
export async function duplicate(
  history: History,
  source: AnnotationLog,
  copyId: string,
  options: { version: number; keepHistory?: boolean },
): Promise<AnnotationSummary> {
  if (!(await history.duplicate(source, copyId, options)))
    throw new HttpError(409, `Annotation ${copyId} exists already`);
  return history.use(copyId, (copy) =>
    copy.withNewest((annotation, note) => summarize(copyId, annotation, { ...note, time: Date.now() })),
  );
}

/** Sends each changed annotation's summary to the catalog until it lands, also across restarts. */
export class SummaryReporter {
  readonly #due = new Set<string>();
  #timer?: NodeJS.Timeout;
  #sending?: Promise<void>;
  #isStopped = false;
  #lastFailure?: string;

  constructor(
    private readonly history: History,
    private readonly catalog: AnnotationCatalogService,
  ) {}

  async start(): Promise<void> {
    for await (const id of this.history.unreported()) this.changed(id);
  }

  changed(id: string): void {
    this.#due.add(id);
    this.#schedule(GATHER_MS);
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    await this.#sending;
  }

  #schedule(delay: number): void {
    if (this.#timer || this.#isStopped || this.#due.size === 0) return;
    this.#timer = setTimeout(() => {
      this.#sending = this.#sendAll();
    }, delay);
  }

  async #sendAll(): Promise<void> {
    let failure: string | undefined;
    for (const id of [...this.#due]) {
      if (this.#isStopped) return;
      this.#due.delete(id);
      try {
        const summary = await this.history.use(id, (log) =>
          log.withNewest((annotation, note) => summarize(id, annotation, note)),
        );
        await this.catalog.storeSummary(summary);
        await this.history.markReported(id, summary.version);
      } catch (error) {
        this.#due.add(id);
        failure = (error as Error).message;
      }
    }
    if (failure && failure !== this.#lastFailure)
      console.error(`tracing-store: lists lag until the web app answers (${failure})`);
    this.#lastFailure = failure;
    this.#timer = undefined;
    this.#schedule(failure ? RETRY_MS : GATHER_MS);
  }
}
