import { type ChildProcess, spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export interface CommandOptions {
  /** Added to the environment. Undefined removes a variable. */
  readonly env?: Record<string, string | undefined>;
  /** Another copy of bin/lamella.js. */
  readonly bin?: string;
  /** Another copy of Node. */
  readonly node?: string;
  /** Runs it as this user. Only root can. */
  readonly uid?: number;
}

/** A run of the built `lamella` command. */
export class Command {
  stdout = "";
  stderr = "";
  readonly process: ChildProcess;
  /** Its exit code, or null after a signal. Children share its stderr, so this also waits for them. */
  readonly ended: Promise<number | null>;

  constructor(
    args: string[],
    { env, uid, node = process.execPath, bin = `${ROOT}/bin/lamella.js` }: CommandOptions = {},
  ) {
    // Whatever installation the developer's own shell points at must stay untouched.
    // Playwright sets FORCE_COLOR, of which Node warns on stderr if the shell has set NO_COLOR.
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(LAMELLA_|DATABASE_URL$|FORCE_COLOR$)/.test(name),
    );
    this.process = spawn(node, [bin, ...args], {
      env: { ...Object.fromEntries(inherited), ...env },
      stdio: ["ignore", "pipe", "pipe"],
      uid,
      gid: uid,
    });
    this.process.stdout?.on("data", (chunk) => (this.stdout += chunk));
    this.process.stderr?.on("data", (chunk) => (this.stderr += chunk));
    this.ended = new Promise((resolve, reject) => this.process.on("close", resolve).on("error", reject));
  }

  /** Resolves to the URL that `serve` announces. */
  ready(): Promise<string> {
    return new Promise((resolve, reject) => {
      const look = (): void => {
        const [, url] = /^Lamella is ready at (\S+)\n/m.exec(this.stdout) ?? [];
        if (url) resolve(url);
      };
      this.process.stdout?.on("data", look);
      look();
      this.ended.then(() => reject(new Error(`serve ended: ${this.stderr}`)), reject);
    });
  }

  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    this.process.kill(signal);
    await this.ended;
  }
}

/** Runs `lamella` to its end. */
export async function lamella(
  args: string[],
  options?: CommandOptions,
): Promise<{ code: number | null; stdout: string; stderr: string }> {
  const command = new Command(args, options);
  return { code: await command.ended, stdout: command.stdout, stderr: command.stderr };
}
