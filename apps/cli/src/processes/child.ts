import { fork } from "node:child_process";

export interface ChildSpec {
  readonly program: URL;
  /** Added to this process's own. */
  readonly environment: Readonly<Record<string, string>>;
  /** How long its SIGTERM listeners get. A child without any ends at once. */
  readonly stopWithinMs?: number;
}

export interface Child {
  /** Resolves, once the process is gone, to why it failed, or to undefined if it did not. */
  readonly ended: Promise<string | undefined>;
  stop(): Promise<void>;
}

export function startChild({ program, environment, stopWithinMs = 2000 }: ChildSpec): Child {
  const child = fork(new URL("./child.worker.js", import.meta.url), [program.href, `${stopWithinMs}`], {
    env: { ...process.env, ...environment },
    // Next.js announces its inner port on stdout, where it would be taken for Lamella's address.
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  let failure: string | undefined;
  child.on("message", (message: { failure?: string }) => {
    failure ??= message.failure;
  });
  const ended = new Promise<string | undefined>((resolve) => {
    child.on("error", (error) => resolve(error.message));
    child.on("exit", (code, signal) => {
      // Its last message may still be waiting in the channel.
      setImmediate(() =>
        resolve(code === 0 ? undefined : (failure ?? (signal ? `ended by ${signal}` : `exit code ${code}`))),
      );
    });
  });
  return {
    ended,
    async stop() {
      if (child.connected) child.disconnect();
      const lastResort = setTimeout(() => child.kill("SIGKILL"), stopWithinMs + 1000);
      await ended;
      clearTimeout(lastResort);
    },
  };
}
