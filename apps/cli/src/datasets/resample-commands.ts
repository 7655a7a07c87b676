import { type Command, Option } from "commander";
import { jobsOption, queueOption } from "../flows/options";
import { examples } from "../help";
import { magArgument, shapeArgument } from "./arguments";
import type { DownsampleFlags, UpsampleFlags } from "./resample";

const withSharedOptions = (command: Command): Command =>
  command
    .argument("<dataset>", "the dataset's folder")
    .option("--layer <name>", "the layer (default: all)")
    .option("--sampling-mode <mode>", "anisotropic, isotropic or constant_z (default: anisotropic)")
    .option("--no-align", "do not take over the mags of the dataset's layers")
    .option("--chunk-shape <x,y,z>", "of new mags (default: 32)", shapeArgument)
    .option("--shard-shape <x,y,z>", "of new mags (default: up to 1024,1024,32)", shapeArgument)
    .option("--no-compress", "leave new mags uncompressed")
    .addOption(jobsOption())
    .addOption(queueOption("run the tasks on the workers of this queue").conflicts("jobs"));

export function addResampleCommands(program: Command): void {
  const downsample = program
    .command("downsample")
    .summary("add coarser mags to a dataset")
    .description("Add coarser mags to a dataset. Resumes when run again.")
    .option("--from-mag <mag>", "where to start (default: the coarsest mag; with --overwrite, the finest)", magArgument)
    .option("--coarsest-mag <mag>", "where to end (default: at 100 voxels or fewer across)", magArgument)
    .addOption(
      new Option(
        "--interpolation <name>",
        "median, mode, min, max, mean, nearest, bilinear or bicubic (default: median; for a segmentation, mode)",
      ),
    )
    .option("--overwrite", "compute mags again that exist")
    .option("--force-sampling-scheme", "allow mags with the same largest component")
    .option("--only-setup-mags", "add the mags and leave them empty");
  withSharedOptions(downsample)
    .addHelpText(
      "after",
      examples("lamella downsample cortex", "lamella downsample cortex --layer em --interpolation mean --overwrite"),
    )
    .action(async (path: string, flags: DownsampleFlags) => (await import("./resample")).runDownsample(path, flags));

  const upsample = program
    .command("upsample")
    .summary("add finer mags to a dataset")
    .description("Add finer mags to a dataset, by repeating voxels. Resumes when run again.")
    .option("--from-mag <mag>", "where to start (default: the finest mag)", magArgument)
    .option("--finest-mag <mag>", "where to end (default: 1)", magArgument);
  withSharedOptions(upsample)
    .addHelpText("after", examples("lamella upsample cortex --layer cells --from-mag 4-4-1"))
    .action(async (path: string, flags: UpsampleFlags) => (await import("./resample")).runUpsample(path, flags));
}
