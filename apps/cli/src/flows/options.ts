import { InvalidArgumentError, Option } from "commander";

const MAX_JOBS = 1024;

export const jobsOption = (): Option =>
  new Option("--jobs <n>", "how many tasks run at once (default: one per core)").argParser((text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_JOBS) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${MAX_JOBS}.`);
  });

export const queueOption = (purpose: string): Option =>
  new Option("--queue <url>", `${purpose}: postgres://… or an SQS queue's URL`);
