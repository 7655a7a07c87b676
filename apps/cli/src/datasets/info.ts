import { openSource, type Source, type SourceLayer } from "@lamella/dataset/node";
import { magName, unitSymbol } from "@lamella/geometry";
import { printNotice } from "./notices";

export interface InfoFlags {
  readonly json?: boolean;
  readonly axes?: string;
}

const asJson = ({ voxelSize, layers }: Source): object => ({
  voxelSize: voxelSize?.factor ?? [1, 1, 1],
  unit: voxelSize?.unit ?? "nanometer",
  voxelSizeKnown: voxelSize !== undefined,
  layers: layers.map(({ name, category, dtype, channels, boundingBox, mags, additionalAxes }) => ({
    name,
    category,
    dtype,
    channels,
    boundingBox,
    mags,
    additionalAxes: additionalAxes.length > 0 ? additionalAxes : undefined,
  })),
});

const describeAxis = ({ name, bounds: [start, end] }: SourceLayer["additionalAxes"][number]): string => `
  Axis      ${name}, from ${start} to ${end - 1}`;

const describeLayer = ({ name, category, dtype, channels, boundingBox, mags, additionalAxes }: SourceLayer): string => `
Layer ${name}
  Category  ${category}
  Type      ${channels > 1 ? `${channels} × ` : ""}${dtype}
  Size      ${boundingBox.size.join(" × ")} voxels, from ${boundingBox.topLeft.join(", ")}
  Mags      ${mags.map(magName).join(", ") || "none"}${additionalAxes.map(describeAxis).join("")}`;

export async function runInfo(path: string, { json, axes }: InfoFlags): Promise<void> {
  const source = await openSource(path, { axes });
  source.notices.forEach(printNotice);
  const { voxelSize, layers } = source;
  const size = voxelSize ? `${voxelSize.factor.join(" × ")} ${unitSymbol(voxelSize.unit)}` : "not stated";
  console.log(json ? JSON.stringify(asJson(source)) : [`Voxel size  ${size}`, ...layers.map(describeLayer)].join("\n"));
}
