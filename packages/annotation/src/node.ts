export { addDeclaredVolumes } from "./archives/add-volumes";
export { writeAnnotationZip, writeVolumeZip } from "./archives/write-zip";
export { readVolumeBox } from "./archives/read-box";
