import { Command } from "commander";
import { version } from "../../../package.json";
import { addDatasetCommands } from "./datasets/command";
import { addWorkerCommand } from "./flows/command";
import { examples } from "./help";
import { addMeshCommand } from "./meshes/command";
import { addServeCommand } from "./serve/command";
import { addUserCommands } from "./user/command";

/** Each feature adds its commands, and imports what does the work only inside their actions, so `--help` is instant. */
const FEATURES: ((program: Command) => void)[] = [
  addServeCommand,
  addUserCommands,
  addDatasetCommands,
  addMeshCommand,
  addWorkerCommand,
];

const complaint = (message: string): string => `lamella: ${message.trim().replace(/\s*\n\s*/g, " ")}\n`;

const program = new Command("lamella")
  .description("View, annotate and proofread 3D microscopy volumes together in the browser.")
  .version(version)
  .configureOutput({ outputError: (message, write) => write(complaint(message.replace(/^error: /, ""))) })
  .addHelpText("after", examples("lamella serve", "lamella user add ada@example.org", "lamella help serve"));
for (const addCommands of FEATURES) addCommands(program);

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

try {
  await program.parseAsync();
} catch (error) {
  if (process.env.LAMELLA_DEBUG) console.error(error);
  process.stderr.write(complaint(error instanceof Error ? error.message : String(error)), () => process.exit(1));
}
