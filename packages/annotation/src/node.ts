export { addDeclaredVolumes } from "./archives/add-volumes";
export { readVolumeBox } from "./archives/read-box";
export { writeAnnotationZip, writeVolumeZip } from "./archives/write-zip";
