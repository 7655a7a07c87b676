import { randomBytes } from "node:crypto";

export const newRecordId = (): string => randomBytes(12).toString("hex");
