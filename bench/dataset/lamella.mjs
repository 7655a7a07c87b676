// One step of the dataset benchmark, on the built library. Prints its measurement as JSON.
import { crc32 } from "node:zlib";
import { Dataset } from "../../dist/dataset.js";

const [step, path, json] = process.argv.slice(2);
const { category, dtype, size, voxelSize, shardShape } = JSON.parse(json);
const boundingBox = { topLeft: [0, 0, 0], size };

const openLayer = async () => (await Dataset.open(path)).getLayer("layer");

const STEPS = {
  async create() {
    const dataset = await Dataset.create(path, { voxelSize });
    const layer = await dataset.addLayer("layer", { category, dtypePerChannel: dtype, boundingBox });
    await layer.addMag(1, { shardShape });
  },
  pyramid: async () => (await openLayer()).downsample({ shardShape, jobs: 2 }),
  read: async () => (await openLayer()).getMag(1).read(),
};

const start = performance.now();
const voxels = await STEPS[step]();
const seconds = (performance.now() - start) / 1000;
const peakMiB = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ seconds, peakMiB, checksum: voxels && crc32(voxels.data) }));
