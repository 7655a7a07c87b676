export { copySlices } from "./conversion/flow";
export { writeDemoDataset } from "./demo/write";
export { copyShard, upsampleShard } from "./mags/copy-flow";
export { findLargestId } from "./mags/largest-id";
export { downsampleShard } from "./pyramid/flow";
