type Awaitable<Value> = Value | Promise<Value>;

/** Where a layer's data is. One without `write` makes a read-only layer. */
export interface Backend<Index, Data> {
  /** For messages. */
  readonly name?: string;
  read(index: Index): Awaitable<Data>;
  write?(index: Index, data: Data): Awaitable<void>;
}

export type IndexProcessor<Index> = (index: Index) => Awaitable<Index>;
export type DataProcessor<Data> = (data: Data) => Awaitable<Data>;
export type ProcessingMode = "read" | "write";

/** Changes the index and the data together, such as by reading a margin and cropping it off again. */
export interface JointProcessor<Index, Data> {
  /** The chance, drawn once per call for both halves, that it takes part. Default: 1. */
  readonly prob?: number;
  processIndex(index: Index, mode: ProcessingMode): Awaitable<Index>;
  /** `index` is what `processIndex` was given in this call, so that a processor needs no state. */
  processData(data: Data, mode: ProcessingMode, index: Index): Awaitable<Data>;
}

export type Processor<Index, Data> = DataProcessor<Data> | JointProcessor<Index, Data>;

export interface Processors<Index, Data> {
  readonly indexProcs?: readonly IndexProcessor<Index>[];
  readonly readProcs?: readonly Processor<Index, Data>[];
  readonly writeProcs?: readonly Processor<Index, Data>[];
}

export interface LayerOptions<Index, Data> extends Processors<Index, Data> {
  readonly readonly?: boolean;
}

/** The indexing scheme: turns what users write into what processors and the backend take. */
export interface Frontend<Index, Data, UserIndex, UserData> {
  convertIndex(index: UserIndex): Index;
  convertData(data: UserData, index: Index): Data;
}

/** An index or data that a layer cannot use, or a write to one that is read-only. */
export class LayerError extends Error {
  override readonly name = "LayerError";
}

/** An indexing scheme, a backend and three lists of processors. It never changes. */
export class Layer<Index, Data, UserIndex = Index, UserData = Data> {
  readonly readonly: boolean;
  readonly indexProcs: readonly IndexProcessor<Index>[];
  readonly readProcs: readonly Processor<Index, Data>[];
  readonly writeProcs: readonly Processor<Index, Data>[];

  constructor(
    readonly backend: Backend<Index, Data>,
    readonly frontend: Frontend<Index, Data, UserIndex, UserData>,
    options: LayerOptions<Index, Data> = {},
  ) {
    this.readonly = Boolean(options.readonly) || !backend.write;
    this.indexProcs = Object.freeze([...(options.indexProcs ?? [])]);
    this.readProcs = Object.freeze([...(options.readProcs ?? [])]);
    this.writeProcs = Object.freeze([...(options.writeProcs ?? [])]);
    Object.freeze(this);
  }

  get name(): string {
    return this.backend.name ?? "The layer";
  }

  async read(index: UserIndex): Promise<Data> {
    return this.readWithProcs(this.frontend.convertIndex(index));
  }

  async write(index: UserIndex, data: UserData): Promise<void> {
    this.#requireWritable();
    const converted = this.frontend.convertIndex(index);
    return this.writeWithProcs(converted, this.frontend.convertData(data, converted));
  }

  /** Like `read`, with an index that is converted already. */
  async readWithProcs(index: Index): Promise<Data> {
    const { final, finish } = await this.#plan(index, "read");
    return finish(await this.backend.read(final));
  }

  /** Like `write`, with an index and data that are converted already. */
  async writeWithProcs(index: Index, data: Data): Promise<void> {
    this.#requireWritable();
    const { final, finish } = await this.#plan(index, "write");
    await this.backend.write?.(final, await finish(data));
  }

  /** A copy in which the lists that are given are replaced. */
  withProcs(procs: Processors<Index, Data>): Layer<Index, Data, UserIndex, UserData> {
    const { indexProcs = this.indexProcs, readProcs = this.readProcs, writeProcs = this.writeProcs } = procs;
    return new Layer(this.backend, this.frontend, { readonly: this.readonly, indexProcs, readProcs, writeProcs });
  }

  #requireWritable(): void {
    if (this.readonly) throw new LayerError(`${this.name} is read-only`);
  }

  /** Runs all index steps. Returns the backend's index, and what runs the data steps. */
  async #plan(given: Index, mode: ProcessingMode): Promise<{ final: Index; finish(data: Data): Promise<Data> }> {
    let index = given;
    for (const process of this.indexProcs) index = await process(index);
    const chosen = (mode === "read" ? this.readProcs : this.writeProcs).filter(
      (processor) => typeof processor === "function" || Math.random() < (processor.prob ?? 1),
    );
    // Data that is read meets the first processor first, so that one's index half stands nearest the backend.
    const steps: DataProcessor<Data>[] = [];
    for (const processor of mode === "read" ? chosen.toReversed() : chosen) {
      const seen = index;
      if (typeof processor !== "function") index = await processor.processIndex(seen, mode);
      steps.push(typeof processor === "function" ? processor : (data) => processor.processData(data, mode, seen));
    }
    if (mode === "read") steps.reverse();
    const finish = async (start: Data): Promise<Data> => {
      let data = start;
      for (const step of steps) data = await step(data);
      return data;
    };
    return { final: index, finish };
  }
}

/** A layer whose backend takes indices and data as they are given. */
export const buildLayer = <Index, Data>(
  backend: Backend<Index, Data>,
  options?: LayerOptions<Index, Data>,
): Layer<Index, Data> =>
  new Layer<Index, Data>(backend, { convertIndex: (index) => index, convertData: (data) => data }, options);
