import { taskableOperation } from "@lamella/flows";
import { Dataset } from "../dataset";

export const writeVoxelAndLayer = taskableOperation(async function writeVoxelAndLayer(path, x) {
  const dataset = await Dataset.open(path);
  await dataset
    .getLayer("layer")
    .getMag(1)
    .write(Uint8Array.of(x), { topLeft: [x, 0, 0], size: [1, 1, 1] });
  await dataset.addLayer(`layer-${x}`, { category: "color", dtypePerChannel: "uint8" });
});
