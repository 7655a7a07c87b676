import { type Command, Option } from "commander";
import { jobsOption, queueOption } from "../flows/options";
import { examples } from "../help";
import { boxArgument, magArgument, positionsArgument, unitArgument, voxelSizeArgument } from "./arguments";
import type { ConvertFlags } from "./convert";
import type { CutoutFlags } from "./cutout";
import type { InfoFlags } from "./info";

const READABLE = "a dataset; Zarr, N5, precomputed or WKW data, also by URL; an image file; or a folder of slices";

const axesOption = (): Option =>
  new Option("--axes <names>", "the dimensions of a Zarr or N5 array, such as zyx or t,c,z,y,x");

import { addResampleCommands } from "./resample-commands";

export function addDatasetCommands(program: Command): void {
  program
    .command("convert")
    .summary("make a dataset of images, or of data in another format")
    .description("Make a dataset of a source, or add the source to one. Resumes when run again.")
    .argument("<source>", READABLE)
    .argument("<destination>", "the dataset's folder, or an s3 URL")
    .option("--voxel-size <x,y,z>", "the size of a voxel (default: the dataset's, or the source's)", voxelSizeArgument)
    .option("--unit <unit>", "the unit of the voxel size, such as um (default: nm)", unitArgument)
    .option("--layer <name>", "the layer's name (default: that in the source, else its category)")
    .option(
      "--source-layer <name>",
      "the layer of the source to take (default: all, unless --layer or --category picks one)",
    )
    .addOption(axesOption())
    .addOption(
      new Option("--category <category>", "what the images show (default: as the source says, else color)").choices([
        "color",
        "segmentation",
      ]),
    )
    .option("--format <format>", "zarr3, zarr2, wkw or precomputed", "zarr3")
    .option("--no-downsample", "write only the finest mag")
    .addOption(jobsOption())
    .addOption(queueOption("run the tasks on the workers of this queue").conflicts("jobs"))
    .addHelpText(
      "after",
      examples(
        "lamella convert slices/ cortex --voxel-size 4,4,40",
        "lamella convert labels.tif cortex --category segmentation --layer cells",
        "lamella convert https://example.org/embryo.ome.zarr embryo --format wkw",
      ),
    )
    .action(async (source: string, destination: string, flags: ConvertFlags) =>
      (await import("./convert")).runConvert(source, destination, flags),
    );

  program
    .command("info")
    .description("describe a dataset or a volume")
    .argument("<path>", READABLE)
    .option("--json", "print JSON")
    .addOption(axesOption())
    .addHelpText("after", examples("lamella info cortex", "lamella info slices/ --json"))
    .action(async (path: string, flags: InfoFlags) => (await import("./info")).runInfo(path, flags));

  program
    .command("cutout")
    .description("save a box of voxels as a file")
    .argument("<path>", READABLE)
    .requiredOption("-o, --output <file>", "a .raw, .tif, .npy, .nii.gz or .png file")
    .option("--layer <name>", "the layer (default: the first)")
    .option("--mag <mag>", "such as 2 or 2-2-1 (default: the finest)", magArgument)
    .option("--box <x,y,z,w,h,d>", "in voxels of mag 1 (default: the whole layer)", boxArgument)
    .option("--at <axis=position>", "the position on an additional axis, such as t=3", positionsArgument)
    .addOption(axesOption())
    .addHelpText(
      "after",
      examples(
        "lamella cutout cortex -o slice.png --box 0,0,10,512,512,1",
        "lamella cutout cortex -o cells.nii.gz --layer cells --mag 4-4-1",
      ),
    )
    .action(async (path: string, flags: CutoutFlags) => (await import("./cutout")).runCutout(path, flags));

  addResampleCommands(program);
}
