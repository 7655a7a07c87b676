import { type Command, InvalidArgumentError } from "commander";
import { magArgument, positionsArgument } from "../datasets/arguments";
import { jobsOption, queueOption } from "../flows/options";
import { examples } from "../help";
import type { MeshFlags } from "./mesh";

function segmentArgument(text: string): bigint {
  const id = /^\s*-?\d{1,20}\s*$/.test(text) ? BigInt(text) : undefined;
  if (id === 0n) throw new InvalidArgumentError("0 is the background, which has no mesh.");
  if (id === undefined || id >= 2n ** 64n) throw new InvalidArgumentError("Give a whole number below 2^64.");
  return id;
}

export function addMeshCommand(program: Command): void {
  program
    .command("mesh")
    .summary("make meshes of a segmentation")
    .description(
      "Precompute levels of detail for all segments of a layer, and its segment index. Resumes when run again. " +
        "With --segment, write one segment's surface to a file, in the dataset's unit.",
    )
    .argument("<dataset>", "the dataset's folder")
    .option("--layer <name>", "the segmentation (default: the only one)")
    .option("--segment <id>", "the one segment to mesh", segmentArgument)
    .option("-o, --output <file>", "with --segment: a .stl, .obj or .ply file")
    .option("--mag <mag>", "(default: the finest; for a whole layer, the finest of at most 2^32 voxels)", magArgument)
    .option("--at <axis=n>", "with --segment: the position on an axis beyond x, y and z", positionsArgument)
    .addOption(jobsOption())
    .addOption(queueOption("run the tasks on the workers of this queue").conflicts("jobs"))
    .addHelpText(
      "after",
      examples("lamella mesh cortex --layer cells", "lamella mesh cortex --layer cells --segment 42 -o cell.stl"),
    )
    .action(async (path: string, flags: MeshFlags) => (await import("./mesh")).runMesh(path, flags));
}
