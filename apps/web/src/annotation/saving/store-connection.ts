import type {
  Annotation,
  Connection,
  ConnectionEvents,
  HistoryFilter,
  HistoryOverview,
  NamedVersion,
  VersionNote,
  VoxelSource,
} from "@lamella/annotation";
import {
  GRANT_HEADER,
  GRANT_LIFETIME_MS,
  HISTORY_PATH,
  type HistoryRouter,
  livePath,
  readStoredAnnotation,
  storedVoxels,
  type TracingStoreAccess,
} from "@lamella/contracts";
import { createTRPCClient, httpLink, TRPCClientError } from "@trpc/client";
import { api } from "../../api/client";

/** The page's ways to reach one annotation in the tracing-store. */
export class StoreConnection {
  #latest?: { grant: string; asked: number };
  readonly access: TracingStoreAccess = { url: "", grant: () => this.#recentGrant() };
  readonly #history = createTRPCClient<HistoryRouter>({
    links: [httpLink({ url: HISTORY_PATH, headers: async () => ({ [GRANT_HEADER]: await this.#recentGrant() }) })],
  });

  /** With `userId`, it asks for grants as nobody else. */
  constructor(
    private readonly id: string,
    private readonly userId?: string,
  ) {}

  async grant(): Promise<string | null> {
    try {
      return await this.#freshGrant();
    } catch (error) {
      if (error instanceof TRPCClientError && [401, 403, 404].includes(error.data?.httpStatus)) return null;
      throw error;
    }
  }

  connect(events: ConnectionEvents): Connection {
    const socket = new WebSocket(location.origin.replace(/^http/, "ws") + livePath(this.id));
    socket.onopen = events.opened;
    socket.onclose = events.closed;
    socket.onmessage = ({ data }) => events.message(JSON.parse(data));
    return {
      send(message) {
        if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
      },
      close() {
        // Closing a socket that is still opening makes the browser complain on the console.
        if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
        else socket.close();
      },
    };
  }

  /** By default the newest. */
  async load(version?: number): Promise<Annotation> {
    return (await readStoredAnnotation(this.access, this.id, version)).annotation;
  }

  voxels(version: number): VoxelSource {
    return storedVoxels(this.access, this.id, version);
  }

  async versions(range: HistoryFilter & { oldest: number; newest: number; limit: number }): Promise<VersionNote[]> {
    // tRPC's types take a read-only tuple for a list.
    return (await this.#history.versions.query(range)) as VersionNote[];
  }

  overview(filter: HistoryFilter): Promise<HistoryOverview> {
    return this.#history.overview.query(filter);
  }

  names(): Promise<NamedVersion[]> {
    return this.#history.names.query();
  }

  nameVersion(named: NamedVersion): Promise<void> {
    return this.#history.nameVersion.mutate(named);
  }

  async #freshGrant(): Promise<string> {
    const asked = Date.now();
    this.#latest = { grant: await api.annotations.grant.query({ id: this.id, userId: this.userId }), asked };
    return this.#latest.grant;
  }

  async #recentGrant(): Promise<string> {
    const latest = this.#latest;
    return latest && Date.now() - latest.asked < GRANT_LIFETIME_MS / 2 ? latest.grant : this.#freshGrant();
  }
}
