import { constants, setPriority } from "node:os";
import { generateDemoDataset } from "@lamella/dataset/node";

// The first pages must not wait for it.
setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
await generateDemoDataset(process.env.LAMELLA_DEMO_FOLDER ?? "");
