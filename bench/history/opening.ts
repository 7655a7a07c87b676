import { addNodeActions, makeNode } from "@lamella/annotation";
import { duplicateStoredAnnotation, GRANT_HEADER, HISTORY_PATH, readStoredAnnotation } from "@lamella/contracts";
import { median, report } from "../report";
import { milliseconds, newId, paintedAnnotation, type Rig, saved } from "./rig";

/** Each is timed until its result can be looked at: the client has the version, and a bucket of it. */
export async function benchCopies(rig: Rig): Promise<void> {
  const ids = [await rig.create(paintedAnnotation([10, 10, 1])), await rig.create(paintedAnnotation([100, 100, 10]))];
  const clients = await Promise.all(ids.map((id) => rig.connect(id)));
  const times = { Revert: [[], []] as number[][], Duplicate: [[], []] as number[][] };
  for (let round = 0; round < 100; round++) {
    for (const [size, client] of clients.entries()) {
      client.edit([{ type: "removeVolumeLayer", layerId: "v" }]);
      await saved(client);
      const revert = async (): Promise<void> => {
        client.restore((client.version ?? 1) - 1);
        await saved(client);
        await client.annotation.buckets.read(["v/0//0,0,0"]);
      };
      const duplicate = async (): Promise<void> => {
        const { annotationId } = await duplicateStoredAnnotation(rig.access, { id: ids[size], copyId: newId() });
        await (await readStoredAnnotation(rig.access, annotationId)).annotation.buckets.read(["v/0//0,0,0"]);
      };
      times.Revert[size].push(await milliseconds(revert));
      times.Duplicate[size].push(await milliseconds(duplicate));
    }
  }
  for (const [name, [few, many]] of Object.entries(times))
    report(`${name} at 100,000 buckets, median ms`, median(many), "at 100", median(few), "at most 2");
}

const VERSIONS = 100_000;
/** Each is followed for this many versions, so that the one farthest from its snapshot is among them. */
const STARTS = [0, 1000, 10_000, 50_000, VERSIONS - 100];

/** A tracing in which each version adds a node. The ratio is that of the worst version tried. */
export async function benchOpening(rig: Rig): Promise<void> {
  const id = await rig.create();
  const client = await rig.connect(id);
  let last: number | null = null;
  for (let version = 1; version <= VERSIONS; version++) {
    const node = makeNode(client.nextId("node"), [version % 1000, version >> 10, 7], { time: Date.now() });
    client.edit(
      addNodeActions(
        client.annotation.skeleton,
        node,
        { nodeId: version % 500 === 0 ? null : last, treeId: null },
        client.nextId,
      ),
    );
    last = node.id;
    if (version % 50 === 0) await saved(client);
  }
  const overview = (): Promise<number> =>
    milliseconds(async () => {
      const response = await fetch(`${rig.url}${HISTORY_PATH}/overview?input={}`, {
        headers: { [GRANT_HEADER]: rig.grant(id) },
      });
      if (!response.ok) throw new Error(await response.text());
      await response.json();
    });
  const [first, later]: [number, number[]] = [await overview(), []];
  while (later.length < 21) later.push(await overview());
  console.log(
    `The History tab's groups at 100,000 versions: ${first.toFixed(0)} ms at first, then ${median(later).toFixed(1)} ms`,
  );
  for (const start of STARTS) {
    const pairs: { version: number; own: number; bare: number }[] = [];
    for (let version = start + 9; version < start + 100; version += start < 10_000 ? 10 : 45) {
      const bareId = await rig.create((await readStoredAnnotation(rig.access, id, version)).annotation);
      const [own, bare]: number[][] = [[], []];
      for (let round = 0; round < (start < 10_000 ? 31 : 7); round++) {
        own.push(await milliseconds(() => readStoredAnnotation(rig.access, id, version)));
        // Another version than the newest, so that this too is read from disk.
        if (round === 0) await touch(rig, bareId);
        bare.push(await milliseconds(() => readStoredAnnotation(rig.access, bareId, 0)));
      }
      pairs.push({ version, own: median(own), bare: median(bare) });
    }
    const { version, own, bare } = pairs.reduce((a, b) => (b.own / b.bare > a.own / a.bare ? b : a));
    report(
      `Opening version ${version} of 100,000, median ms`,
      own,
      "the same content with no history",
      bare,
      "at most 2",
    );
  }
}

async function touch(rig: Rig, id: string): Promise<void> {
  const client = await rig.connect(id);
  client.edit([{ type: "updateProperties", changes: { name: "touched" } }]);
  await saved(client);
  client.stop();
}
