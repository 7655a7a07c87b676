/** Input that cannot be used as it is. Trying again will not help. */
export class FormatError extends Error {
  override readonly name = "FormatError";
}

/** A web server denied a file, which some do for a missing one, or for any whose name starts with a dot. */
export class Denied extends FormatError {}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The system's name for a failure, such as `ENOENT`. */
export const codeOf = (error: unknown): unknown => (error instanceof Error && "code" in error ? error.code : undefined);

export const damaged = (location: string, cause: unknown): FormatError =>
  new FormatError(`${location} is damaged: ${messageOf(cause)}`, { cause });

/** For a file that need not be there. */
export const unlessDenied = <T>(reading: Promise<T>): Promise<T | undefined> =>
  reading.catch((error: unknown) => (error instanceof Denied ? undefined : Promise.reject(error)));
