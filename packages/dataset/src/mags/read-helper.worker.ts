import { type MessagePort, parentPort } from "node:worker_threads";
import { arrayAt } from "../mag-array";
import { countAsMemory, type SharedRead, takeTiles } from "./shared-read";

parentPort?.on("message", async ({ read, port }: { read: SharedRead; port: MessagePort }) => {
  countAsMemory(read.voxels.data.buffer);
  // The main thread reads again whatever is not reported, and so meets the same error.
  await takeTiles(read, arrayAt(read.address), (index) => port.postMessage(index)).catch(() => undefined);
  port.close();
});
