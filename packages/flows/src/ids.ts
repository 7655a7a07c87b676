import { hash, randomUUID } from "node:crypto";
import { SerializationError, serialize } from "./serialization";

/** 128 bits, as hex digits. */
export const digest = (text: string): string => hash("sha256", text).slice(0, 32);

export const randomId = (): string => digest(randomUUID());

export interface Call {
  /** Equal for equal calls; random if the arguments cannot be serialised. */
  readonly digest: string;
  readonly serialized: string | SerializationError;
}

export function identifyCall(name: string, args: unknown, label: string): Call {
  try {
    const serialized = serialize(args, label);
    const canonical = serialized.includes("{") ? serialize(args, label, true) : serialized;
    return { digest: digest(`${name}\n${canonical}`), serialized };
  } catch (error) {
    if (error instanceof SerializationError) return { digest: randomId(), serialized: error };
    throw error;
  }
}
