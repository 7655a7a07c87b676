import { type MeasuredSegment, type Segment, SegmentMeter, type VolumeLayer } from "@lamella/annotation";
import type { WorkspaceHandle } from "../../viewer";
import { sceneNameOf } from "../volume/scene-layers";
import type { VolumeState } from "../volume/volume-state";
import { voxelEdgesOf } from "../voxel-edges";
import { indexedLayer } from "./segment-index";

/** While one segment waits for the server, others are counted. */
const AT_ONCE = 4;

/** The page gets a turn, and the progress is shown, this often. */
const TURN_MS = 50;

export interface StatisticsRequest {
  readonly title: string;
  readonly layer: VolumeLayer;
  readonly segments: readonly Segment[];
}

/** Measures the segments, and gives them in the order asked. `onProgress` gets the share that is done. */
export async function measureSegments(
  volumes: VolumeState,
  workspace: WorkspaceHandle,
  { layer, segments }: StatisticsRequest,
  { signal, onProgress }: { signal: AbortSignal; onProgress(share: number): void },
): Promise<MeasuredSegment[]> {
  const { reader, bucketsOf } = indexedLayer(
    volumes,
    workspace,
    volumes.session.annotation.volumes.layer(layer.id),
    signal,
  );
  const meter = new SegmentMeter(reader, voxelEdgesOf(workspace.scene.get(), sceneNameOf(layer.id)));
  const measured: MeasuredSegment[] = [];
  const waiting = segments.entries();
  let [done, lastTurn] = [0, performance.now()];
  let turn: Promise<void> | undefined;

  function takeTurns(): Promise<void> | undefined {
    signal.throwIfAborted();
    if (turn || performance.now() - lastTurn < TURN_MS) return turn;
    onProgress(done / segments.length);
    // Unlike a timer, a message is not held back while the tab is hidden.
    const { port1, port2 } = new MessageChannel();
    turn = new Promise((resolve) => {
      port1.onmessage = () => {
        [turn, lastTurn] = [undefined, performance.now()];
        port1.close();
        resolve();
      };
    });
    port2.postMessage(null);
    return turn;
  }

  async function work(): Promise<void> {
    for (const [index, segment] of waiting) {
      let counted = 0;
      const pace = (share: number): Promise<void> | undefined => {
        [done, counted] = [done + share - counted, share];
        return takeTurns();
      };
      const id = BigInt(segment.id);
      measured[index] = { segment, ...(await meter.measure(id, await bucketsOf(id), pace)) };
      await pace(1);
    }
  }

  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return measured;
}
