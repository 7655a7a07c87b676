import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";

const secretsSchema = z.object({ secret: z.string().min(32), databasePassword: z.string().min(1) });

export type Secrets = z.infer<typeof secretsSchema>;

const secretsFile = (folder: string): string => join(folder, "secrets.json");

/** Makes the data folder if it is new, and returns its canonical path. */
export function prepareDataFolder(path: string): string {
  try {
    mkdirSync(join(path, "datasets"), { recursive: true });
    return realpathSync(path);
  } catch (cause) {
    throw new Error(`Cannot use ${resolve(path)} as the data folder: ${(cause as Error).message}`, { cause });
  }
}

/** The canonical path of a data folder that `serve` has set up. */
export function existingDataFolder(path: string): string {
  if (existsSync(secretsFile(path))) return realpathSync(path);
  throw new Error(`${resolve(path)} is not a Lamella data folder. Name one with --data, or run "lamella serve" first.`);
}

/** Makes the secrets if the folder has none, so the caller must then hold the folder's database lock. */
export function readSecrets(folder: string): Secrets {
  const file = secretsFile(folder);
  if (!existsSync(file)) {
    if (existsSync(join(folder, "postgres"))) {
      throw new Error(
        `${file} is missing, and the database beside it cannot be opened without it. Restore it from a backup.`,
      );
    }
    const secrets: Secrets = {
      secret: randomBytes(32).toString("hex"),
      databasePassword: randomBytes(24).toString("hex"),
    };
    writeFileSync(`${file}.new`, `${JSON.stringify(secrets, null, 2)}\n`, { mode: 0o600, flush: true });
    renameSync(`${file}.new`, file);
  }
  const text = readFileSync(file, "utf8");
  try {
    return secretsSchema.parse(JSON.parse(text));
  } catch (cause) {
    throw new Error(`${file} is damaged. Restore it from a backup.`, { cause });
  }
}

/** The secret that signs grants and sessions. Services on several machines share it through the environment. */
export const signingSecret = (folder: string): string => process.env.LAMELLA_SECRET || readSecrets(folder).secret;
