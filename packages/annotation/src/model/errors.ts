/** An action that does not fit the annotation as it is. The annotation is unchanged. */
export class ActionError extends Error {
  override readonly name = "ActionError";
}

export function refuse(reason: string): never {
  throw new ActionError(reason);
}
