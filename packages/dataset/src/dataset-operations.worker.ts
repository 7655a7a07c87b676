export { copySlices } from "./conversion/flow";
export { writeDemoDataset } from "./demo/write";
export { downsampleShard } from "./pyramid/flow";
