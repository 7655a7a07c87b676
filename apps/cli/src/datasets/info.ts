import { openSource, type Source, type SourceLayer } from "@lamella/dataset/node";
import { magName, unitSymbol } from "@lamella/geometry";
import { printNotice } from "./notices";

const asJson = ({ voxelSize, layers }: Source): object => ({
  voxelSize: voxelSize?.factor ?? [1, 1, 1],
  unit: voxelSize?.unit ?? "nanometer",
  voxelSizeKnown: voxelSize !== undefined,
  layers: layers.map(({ name, category, dtype, channels, boundingBox, mags }) => ({
    name,
    category,
    dtype,
    channels,
    boundingBox,
    mags,
  })),
});

const describeLayer = ({ name, category, dtype, channels, boundingBox, mags }: SourceLayer): string => `
Layer ${name}
  Category  ${category}
  Type      ${channels > 1 ? `${channels} × ` : ""}${dtype}
  Size      ${boundingBox.size.join(" × ")} voxels, from ${boundingBox.topLeft.join(", ")}
  Mags      ${mags.map(magName).join(", ") || "none"}`;

export async function runInfo(path: string, { json }: { json?: boolean }): Promise<void> {
  const source = await openSource(path);
  source.notices.forEach(printNotice);
  const { voxelSize, layers } = source;
  const size = voxelSize ? `${voxelSize.factor.join(" × ")} ${unitSymbol(voxelSize.unit)}` : "not stated";
  console.log(json ? JSON.stringify(asJson(source)) : [`Voxel size  ${size}`, ...layers.map(describeLayer)].join("\n"));
}
