/** Keeps each owner's last result of `make`, for as long as `inputsOf` gives the same values. */
export function remembered<Owner extends object, Options, Result>(
  make: (owner: Owner, options: Options) => Result,
  inputsOf: (owner: Owner, options: Options) => readonly unknown[],
): (owner: Owner, options: Options) => Result {
  const kept = new WeakMap<Owner, { inputs: readonly unknown[]; result: Result }>();
  return (owner, options) => {
    const [last, inputs] = [kept.get(owner), inputsOf(owner, options)];
    if (last?.inputs.every((input, index) => input === inputs[index])) return last.result;
    const result = make(owner, options);
    kept.set(owner, { inputs, result });
    return result;
  };
}
