import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

export interface ProcessInfo {
  readonly pid: number;
  readonly parent: number;
  readonly command: string;
}

/** Each line has id, parent's id, state and command. Slim Linux systems have no `ps`. */
function processTable(): string[] {
  if (process.platform !== "linux")
    return execFileSync("ps", ["-axo", "pid=,ppid=,state=,args="], { encoding: "utf8" }).trim().split("\n");
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const [state, parent] = readFileSync(`/proc/${pid}/stat`, "utf8")
          .replace(/^.*\) /s, "")
          .split(" ");
        return [`${pid} ${parent} ${state} ${readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ")}`];
      } catch {
        // It ended meanwhile.
        return [];
      }
    });
}

/** Zombies have ended, and only wait for someone to take note. */
function livingProcesses(): ProcessInfo[] {
  return processTable().flatMap((line) => {
    const [pid, parent, state, ...command] = line.trim().split(/\s+/);
    return state.startsWith("Z") ? [] : [{ pid: Number(pid), parent: Number(parent), command: command.join(" ") }];
  });
}

export function descendants(pid: number, all = livingProcesses()): ProcessInfo[] {
  return all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...descendants(child.pid, all)]);
}

export function survivors(processes: readonly ProcessInfo[]): ProcessInfo[] {
  const living = new Set(livingProcesses().map(({ pid }) => pid));
  return processes.filter(({ pid }) => living.has(pid));
}
