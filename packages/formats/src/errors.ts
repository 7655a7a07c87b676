/** Input that cannot be used as it is. Trying again will not help. */
export class FormatError extends Error {
  override readonly name = "FormatError";
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The system's name for a failure, such as `ENOENT`. */
export const codeOf = (error: unknown): unknown => (error instanceof Error && "code" in error ? error.code : undefined);

export const damaged = (location: string, cause: unknown): FormatError =>
  new FormatError(`${location} is damaged: ${messageOf(cause)}`, { cause });
