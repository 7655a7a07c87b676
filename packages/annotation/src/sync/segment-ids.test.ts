import { expect, onTestFinished, test } from "vitest";
import { Annotation, applyActions, MemoryServer, SyncClient } from "..";
import { smallVolumeLayer } from "../testing";

test.each([150, 5_000_000])("new segment ids lie above a largest id raised to %i after the lease", async (largest) => {
  const annotation = new Annotation();
  applyActions(annotation, [{ type: "addVolumeLayer", layer: smallVolumeLayer(annotation, { id: "v" }) }]);
  const client = new SyncClient({
    transport: new MemoryServer(annotation, { id: "a", name: "A" }),
    outbox: { list: async () => [], add: () => undefined, remove: () => undefined },
    onRefused: expect.unreachable,
  });
  client.start();
  onTestFinished(() => client.stop());
  await client.until(() => client.isReady);
  client.edit([{ type: "updateVolumeLayer", layerId: "v", changes: { largestSegmentId: String(largest) } }]);
  await client.reserveSegmentIds("v", 120);
  const ids = Array.from({ length: 120 }, () => Number(client.nextSegmentId("v")));
  expect(ids).toEqual(Array.from({ length: 120 }, (_, index) => largest + 1 + index));
});
