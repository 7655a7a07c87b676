import { refuse } from "./errors";
import type { Group } from "./values";

/** Nested groups, each naming its parent. */
export class GroupForest {
  /** Rises whenever a group changes. */
  revision = 0;
  readonly #groups = new Map<number, Group>();
  /** By group id: how many groups and items lie directly in it. */
  readonly #members = new Map<number, number>();

  get size(): number {
    return this.#groups.size;
  }

  get(id: number): Group | undefined {
    return this.#groups.get(id);
  }

  /** By id among siblings, every group before those inside it. */
  list(): Group[] {
    const children = new Map<number | null, Group[]>();
    for (const group of [...this.#groups.values()].sort((a, b) => b.id - a.id)) {
      const siblings = children.get(group.parentId);
      if (siblings) siblings.push(group);
      else children.set(group.parentId, [group]);
    }
    const listed: Group[] = [];
    const waiting = children.get(null) ?? [];
    for (let group = waiting.pop(); group; group = waiting.pop()) {
      listed.push(group);
      for (const child of children.get(group.id) ?? []) waiting.push(child);
    }
    return listed;
  }

  /** Whether `id` is `outer` or lies inside it, at any depth. */
  isWithin(id: number | null, outer: number): boolean {
    for (let at = id; at !== null; at = this.#groups.get(at)?.parentId ?? null) if (at === outer) return true;
    return false;
  }

  hasMembers(id: number): boolean {
    return (this.#members.get(id) ?? 0) > 0;
  }

  /** Records that an item leaves one group for another. Null is no group. */
  moveMember(from: number | null, to: number | null): void {
    if (to !== null && !this.#groups.has(to)) refuse(`Group ${to} does not exist`);
    if (from !== null) this.#members.set(from, (this.#members.get(from) ?? 0) - 1);
    if (to !== null) this.#members.set(to, (this.#members.get(to) ?? 0) + 1);
  }

  set(group: Group): void {
    if (this.isWithin(group.parentId, group.id)) refuse(`Group ${group.id} cannot lie inside itself`);
    this.moveMember(this.#groups.get(group.id)?.parentId ?? null, group.parentId);
    this.#groups.set(group.id, group);
    this.revision++;
  }

  remove(id: number): void {
    const group = this.#groups.get(id) ?? refuse(`Group ${id} does not exist`);
    if (this.hasMembers(id)) refuse(`Group ${id} is not empty`);
    this.moveMember(group.parentId, null);
    this.#groups.delete(id);
    this.#members.delete(id);
    this.revision++;
  }
}
