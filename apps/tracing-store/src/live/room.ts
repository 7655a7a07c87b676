import type { Peer, ServerMessage } from "@lamella/annotation";

/** A person's movements are passed on at most this often. */
const GATHER_MS = 40;

export type PeerMessage = Extract<ServerMessage, { type: "peer" | "left" }>;

interface Member {
  peer: Peer;
  tell(message: PeerMessage): void;
}

export interface Seat {
  move(presence: Peer["presence"]): void;
  leave(): void;
}

/** Who has which annotation open. */
export class Rooms {
  readonly #members = new Map<string, Set<Member>>();
  #lastKey = 0;

  enter(annotationId: string, user: Peer["user"], tell: Member["tell"]): Seat {
    const room = this.#members.get(annotationId) ?? new Set();
    this.#members.set(annotationId, room);
    const member: Member = { peer: { key: ++this.#lastKey, user, presence: null }, tell };
    const tellOthers = (message: PeerMessage): void => {
      for (const other of room) if (other !== member) other.tell(message);
    };
    for (const { peer } of room) tell({ type: "peer", peer });
    room.add(member);
    tellOthers({ type: "peer", peer: member.peer });
    let timer: NodeJS.Timeout | undefined;
    return {
      move(presence) {
        if (!room.has(member)) return;
        member.peer = { ...member.peer, presence };
        timer ??= setTimeout(() => {
          timer = undefined;
          tellOthers({ type: "peer", peer: member.peer });
        }, GATHER_MS);
      },
      leave: () => {
        clearTimeout(timer);
        room.delete(member);
        if (room.size === 0) this.#members.delete(annotationId);
        tellOthers({ type: "left", key: member.peer.key });
      },
    };
  }
}
