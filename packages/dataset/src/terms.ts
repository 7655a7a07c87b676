/** An axis beyond x, y, z and the channel, such as time. */
export interface AdditionalAxis {
  readonly name: string;
  /** The upper bound is not included. */
  readonly bounds: readonly [number, number];
}
