import { Dataset } from "@lamella/dataset/node";

/** Writes 64 × 64 × 8 voxels of a grey ramp, for tests that need some dataset but look at no voxel. */
export async function writeSmallDataset(folder: string, description?: string): Promise<void> {
  const dataset = await Dataset.create(folder, { voxelSize: [4, 4, 40], description });
  const boundingBox = { topLeft: [0, 0, 0], size: [64, 64, 8] } as const;
  const layer = await dataset.addLayer("em", { category: "color", dtypePerChannel: "uint8", boundingBox });
  const ramp = Uint8Array.from({ length: 64 * 64 * 8 }, (_, index) => 2 * ((index % 64) + ((index >> 6) % 64)));
  await (await layer.addMag(1)).write(ramp);
}
