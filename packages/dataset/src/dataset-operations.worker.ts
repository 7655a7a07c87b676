export { copySlices } from "./conversion/flow";
export { writeDemoDataset } from "./demo/write";
export { copyShard, upsampleShard } from "./mags/copy-flow";
export { findLargestId } from "./mags/largest-id";
export { indexPart, indexShard, meshPart, meshShard } from "./meshes/tasks";
export { downsampleShard } from "./pyramid/flow";
