import { codeOf, FormatError, messageOf } from "../errors";

/** Whatever a reader throws is about its file, unless it is the system's failure, which may pass. */
export async function naming<T>(path: string, reading: Promise<T>): Promise<T> {
  try {
    return await reading;
  } catch (cause) {
    if (cause instanceof FormatError) throw cause;
    if (codeOf(cause) === "ENOENT") throw new FormatError(`${path} does not exist`, { cause });
    if (cause instanceof Error && "syscall" in cause) throw cause;
    throw new FormatError(`${path} cannot be read: ${messageOf(cause).trim().split("\n")[0]}`, { cause });
  }
}
