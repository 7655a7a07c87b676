import { colorForId, type Peer, type Presence } from "@lamella/annotation";
import { determinantOf, layerPoint, type Vec3 } from "@lamella/geometry";
import {
  ANNOTATION_SPACE,
  additionalAxesOf,
  additionalCoordinatesOf,
  anglesOf,
  createStore,
  layerToWorld,
  orientationFromAngles,
  type Scene,
} from "@lamella/scene";
import { useSyncExternalStore } from "react";
import { hexOf, type WorkspaceHandle } from "../../viewer";
import type { AnnotationSession } from "../session";
import type { Selection } from "../skeleton/selection";

const ANNOUNCE_MS = 60;
const NOBODY: readonly Peer[] = [];

export const peerColor = ({ user }: Peer): string => hexOf(colorForId(Number.parseInt(user.id.slice(-4), 16)));

export const usePeers = ({ session: { sync } }: Company): readonly Peer[] =>
  useSyncExternalStore(
    sync.peers.subscribe,
    () => sync.peers.list,
    () => NOBODY,
  );

/** How much the view enlarges the annotation at one of its voxels. Peers may each show another layer untransformed. */
const scaleAt = (scene: Scene, position: Vec3): number =>
  Math.cbrt(Math.abs(determinantOf(layerToWorld(scene, ANNOTATION_SPACE).affineAt(position))));

/** Tells the others where this person is, and follows one of them. */
export class Company {
  /** The key of the peer whose view this one takes, until the user moves it themselves. */
  readonly following = createStore<number | undefined>(undefined);

  constructor(
    readonly session: AnnotationSession,
    private readonly selection: Selection,
  ) {}

  connect(workspace: WorkspaceHandle, lifetime: AbortSignal): void {
    const { scene, viewer } = workspace;
    const { sync } = this.session;
    let [timer, said]: [ReturnType<typeof setTimeout> | undefined, string] = [undefined, ""];
    const announce = (): void => {
      timer = undefined;
      const presence = this.#presenceIn(workspace);
      if (JSON.stringify(presence) === said) return;
      said = JSON.stringify(presence);
      sync.announce(presence);
    };
    const announceSoon = (): void => {
      timer ??= setTimeout(announce, ANNOUNCE_MS);
    };

    let [isTaking, taken]: [boolean, Scene["camera"] | undefined] = [false, undefined];
    const follow = (): void => {
      const key = this.following.get();
      const peer = sync.peers.list.find((candidate) => candidate.key === key);
      if (!peer) this.following.set(undefined);
      isTaking = true;
      if (peer?.presence) takeView(workspace, peer.presence);
      [isTaking, taken] = [false, scene.get().camera];
    };
    const stopIfMoved = (): void => {
      if (!isTaking && scene.get().camera !== taken) this.following.set(undefined);
    };

    const stops = [
      ...[scene, viewer.probe, this.session].map((source) => source.subscribe(announceSoon)),
      ...[sync.peers, this.following].map((source) => source.subscribe(follow)),
      scene.subscribe(stopIfMoved),
      () => clearTimeout(timer),
    ];
    for (const stop of stops) lifetime.addEventListener("abort", stop);
    announce();
  }

  #presenceIn({ scene, viewer }: WorkspaceHandle): Presence {
    const { camera, layers } = scene.get();
    const toWorld = layerToWorld(scene.get(), ANNOTATION_SPACE);
    const pointed = viewer.probe.get()?.position;
    return {
      position: toWorld.invert(camera.position),
      rotation: anglesOf(camera.orientation),
      zoom: camera.zoom / scaleAt(scene.get(), toWorld.invert(camera.position)),
      additionalCoordinates: additionalCoordinatesOf(layers),
      cursor: pointed ? toWorld.invert(pointed) : null,
      activeNode: this.selection.nodeId,
    };
  }
}

function takeView({ scene }: WorkspaceHandle, { position, rotation, zoom, additionalCoordinates }: Presence): void {
  const axes = new Set(additionalAxesOf(scene.get().layers).map(({ name }) => name));
  scene.run(
    {
      type: "setCamera",
      position: layerToWorld(scene.get(), ANNOTATION_SPACE).apply(layerPoint(position)),
      orientation: orientationFromAngles(rotation),
      zoom: zoom * scaleAt(scene.get(), position),
    },
    ...additionalCoordinates
      .filter(({ name }) => axes.has(name))
      .map(({ name, value }) => ({ type: "setAxis" as const, name, value: Math.floor(value) })),
  );
}
