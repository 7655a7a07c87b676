import { extname } from "node:path";
import { type AxisPositions, Dataset, type Layer, meshLayer, writeSegmentMesh } from "@lamella/dataset/node";
import { queueFromUrl } from "@lamella/flows";
import { type Mag, MESH_FORMATS, magName } from "@lamella/geometry";
import { whileWriting } from "../datasets/cutout";
import { interruption } from "../flows/interruption";

export interface MeshFlags {
  readonly layer?: string;
  readonly segment?: bigint;
  readonly output?: string;
  readonly mag?: Mag;
  readonly at?: AxisPositions;
  readonly jobs?: number;
  readonly queue?: string;
}

function onlySegmentation({ layers, path }: Dataset): Layer {
  const found = layers.filter(({ category }) => category === "segmentation");
  if (found.length === 1) return found[0];
  if (found.length === 0) throw new Error(`${path} has no segmentation layer`);
  throw new Error(`Choose a segmentation with --layer: ${found.map(({ name }) => name).join(", ")}`);
}

export async function runMesh(path: string, flags: MeshFlags): Promise<void> {
  const { segment, output, mag, at, jobs, queue } = flags;
  if ((segment === undefined) !== (output === undefined) || (at && !output)) {
    throw new Error("For one mesh give both --segment and --output; for all, neither of them and no --at");
  }
  const dataset = await Dataset.open(path);
  const layer = flags.layer === undefined ? onlySegmentation(dataset) : dataset.getLayer(flags.layer);
  if (segment !== undefined && output !== undefined) {
    const format = MESH_FORMATS.find((known) => extname(output).toLowerCase() === `.${known}`);
    if (!format) throw new Error(`${output} must end in .stl, .obj or .ply`);
    return whileWriting(output, (onProgress) =>
      writeSegmentMesh(layer, segment, output, { format, mag, at, onProgress }),
    );
  }
  const made = await meshLayer(layer, {
    mag,
    jobs,
    executor: queue ? queueFromUrl(queue) : undefined,
    signal: interruption("Interrupted. Run the same command again to resume."),
    showProgress: true,
  });
  console.log(
    `${layer.name}: ${made.segments} ${made.segments === 1 ? "mesh" : "meshes"} from mag ${magName(made.mag)}`,
  );
}
