/** The input and output of a decoder whose steps are "copy these bytes" and "repeat earlier ones". */
class Steps {
  private read = 0;
  private written = 0;
  private readonly output: Uint8Array;

  constructor(
    private readonly input: Uint8Array,
    limit: number,
  ) {
    this.output = new Uint8Array(limit);
  }

  get done(): boolean {
    return this.read >= this.input.length;
  }

  get result(): Uint8Array {
    return this.output.subarray(0, this.written);
  }

  /** Little-endian. */
  number(width = 1): number {
    this.check(this.read + width <= this.input.length);
    let value = 0;
    for (let byte = 0; byte < width; byte++) value += this.input[this.read++] * 256 ** byte;
    return value;
  }

  copy(length: number): void {
    this.check(this.read + length <= this.input.length && this.written + length <= this.output.length);
    for (let i = 0; i < length; i++) this.output[this.written++] = this.input[this.read++];
  }

  repeat(length: number, distance: number): void {
    this.check(distance > 0 && distance <= this.written && this.written + length <= this.output.length);
    for (let i = 0; i < length; i++, this.written++) this.output[this.written] = this.output[this.written - distance];
  }

  private check(holds: boolean): void {
    if (!holds) throw new Error("a compressed block is cut short or corrupt");
  }
}

const FAR = 8191;

export function decodeBloscLz(bytes: Uint8Array, limit: number): Uint8Array {
  const steps = new Steps(bytes, limit);
  for (let mask = 31; !steps.done; mask = 255) {
    const control = steps.number() & mask;
    if (control < 32) {
      steps.copy(control + 1);
      continue;
    }
    let length = (control >> 5) + 2;
    for (let more = length === 9 ? 255 : 0; more === 255; length += more) more = steps.number();
    let distance = (control & 31) * 256 + steps.number();
    if (distance === FAR) distance += steps.number() * 256 + steps.number();
    steps.repeat(length, distance + 1);
  }
  return steps.result;
}

export function decodeSnappy(bytes: Uint8Array, limit: number): Uint8Array {
  // The decoded length comes first, in groups of 7 bits.
  const steps = new Steps(bytes.subarray(bytes.findIndex((byte) => byte < 128) + 1), limit);
  while (!steps.done) {
    const tag = steps.number();
    const [kind, size] = [tag & 3, tag >> 2];
    if (kind === 0) steps.copy(1 + (size < 60 ? size : steps.number(size - 59)));
    else if (kind === 1) steps.repeat(4 + (size & 7), (size >> 3) * 256 + steps.number());
    else steps.repeat(1 + size, steps.number(kind === 2 ? 2 : 4));
  }
  return steps.result;
}
