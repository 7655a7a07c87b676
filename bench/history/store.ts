// The tracing-store in a process of its own, on the folder that it is given. It sends its URL to its parent.
import { openLmdbFossil } from "@lamella/fossil";
import { createTracingStore } from "../../apps/tracing-store/src/server";

const [folder, secret] = process.argv.slice(2);
const unused = (): Promise<never> => Promise.reject(new Error("The benchmark has no web app"));
const catalog = {
  storeSummary: async () => undefined,
  grantForToken: unused,
  datasetOf: unused,
  recordDuplicate: unused,
};
const fossil = openLmdbFossil(folder);
const server = await createTracingStore({ fossil, secret, catalog, dataStoreUrl: "" });
process.send?.(await server.listen({ host: "127.0.0.1", port: 0 }));
process.on("disconnect", async () => {
  await server.close();
  await fossil.close();
  process.exit();
});
