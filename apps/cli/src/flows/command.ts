import type { Command } from "commander";
import { examples } from "../help";
import { jobsOption, queueOption } from "./options";
import type { WorkerFlags } from "./worker";

export function addWorkerCommand(program: Command): void {
  program
    .command("worker")
    .summary("run tasks from a queue")
    .description("Run tasks from a queue until stopped: those of Lamella's own commands, and of your operations.")
    .addOption(queueOption("where the tasks come from").makeOptionMandatory())
    .option(
      "--operations <module>",
      "an ES module that exports operations; may be repeated",
      (module, modules: string[] = []) => [...modules, module],
    )
    .option("--tags <tag,…>", "also take tasks that need these tags", (text, tags: string[] = []) => [
      ...tags,
      ...text.split(/[\s,]+/).filter(Boolean),
    ])
    .addOption(jobsOption())
    .addHelpText(
      "after",
      examples(
        "lamella worker --queue postgres://lab@db.example.org/lamella",
        "lamella worker --queue $SQS_URL --operations ./operations.js --tags gpu --jobs 1",
      ),
    )
    .action(async (flags: WorkerFlags) => (await import("./worker")).serveQueue(flags));
}
