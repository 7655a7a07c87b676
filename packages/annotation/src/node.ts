export { addDeclaredVolumes } from "./archives/add-volumes";
export { changedBuckets } from "./archives/volume-files";
export { writeAnnotationZip, writeVolumeZip } from "./archives/write-zip";
