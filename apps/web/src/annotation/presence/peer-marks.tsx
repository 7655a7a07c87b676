import type { Peer } from "@lamella/annotation";
import { layerPoint, type Vec3 } from "@lamella/geometry";
import { ANNOTATION_SPACE, layerToWorld, type Pane, paneView, voxelCenter, worldToPane } from "@lamella/scene";
import { IconPointerFilled } from "@tabler/icons-react";
import type { CSSProperties, ReactNode } from "react";
import { useStore, useWorkspace } from "../../viewer";
import { useSession } from "../session";
import { type Company, peerColor, usePeers } from "./company";
import classes from "./presence.module.css";

/** A mark fades this many pixels from a pane's plane, and is gone at the second figure. */
const [NEAR, FAR] = [4, 60];

function Marks({ company, pane, peers }: { company: Company; pane: Pane; peers: readonly Peer[] }): ReactNode {
  const scene = useStore(useWorkspace().scene);
  useSession(company.session);
  const { skeleton } = company.session.annotation;
  const [view, toWorld] = [paneView(scene, pane), layerToWorld(scene, ANNOTATION_SPACE)];

  function mark(peer: Peer, position: Vec3, what: string, children: ReactNode): ReactNode {
    const {
      pixel: [x, y],
      depth,
    } = worldToPane(view, toWorld.apply(layerPoint(position)));
    const distance = pane.type === "3d" ? 0 : Math.abs(depth);
    if (distance > FAR || x < 0 || y < 0 || x > pane.width || y > pane.height) return null;
    const style = { translate: `${x}px ${y}px`, opacity: distance > NEAR ? 0.5 : 1, "--peer-color": peerColor(peer) };
    return (
      <div
        key={`${peer.key} ${what}`}
        role="img"
        aria-label={`${peer.user.name}'s ${what}`}
        className={classes.mark}
        style={style as CSSProperties}
      >
        {children}
      </div>
    );
  }

  return peers.flatMap((peer) => {
    const { cursor = null, activeNode = null } = peer.presence ?? {};
    const hasNode = activeNode !== null && skeleton.hasNode(activeNode);
    return [
      hasNode &&
        mark(peer, voxelCenter(skeleton.node(activeNode).position), "active node", <div className={classes.ring} />),
      cursor &&
        mark(
          peer,
          cursor,
          "cursor",
          <>
            <IconPointerFilled size={18} className={classes.pointer} />
            <div className={classes.name}>{peer.user.name}</div>
          </>,
        ),
    ];
  });
}

/** The others' cursors and active nodes in one pane. With nobody else here, it follows no change of the view. */
export function PeerMarks({ company, pane }: { company: Company; pane: Pane }): ReactNode {
  const peers = usePeers(company);
  return peers.length > 0 && <Marks company={company} pane={pane} peers={peers} />;
}
