import { add, perAxis, scale, type Vec3 } from "@lamella/geometry";
import { type Ball, DistanceField } from "./distance-field";
import { between, type Random, randomDirection, unit } from "./random";

// Lengths are in steps of the tissue's grid, which are 16 nm.

export interface Tissue {
  /** Its owners are the segment ids. */
  readonly neurites: DistanceField;
  readonly cells: number;
  readonly mitochondria: DistanceField;
  /** The swellings of axons, where vesicles gather. */
  readonly boutons: readonly (Ball & { readonly id: number })[];
  /** The centre lines of the neurites that are thick enough for microtubules. */
  readonly shafts: readonly (readonly Ball[])[];
}

interface Kind {
  /** How many places are tried for a new one. */
  readonly seeds: number;
  readonly radius: readonly [number, number];
  /** The room that it needs to start. */
  readonly room: number;
  /** Branches per unit of length. */
  readonly branching: number;
  readonly isAxon: boolean;
}

/** Thick first, so that the thin ones wind through the gaps. */
const KINDS: readonly Kind[] = [
  { seeds: 4, radius: [15, 23], room: 4.9, branching: 0.02, isAxon: false },
  { seeds: 22, radius: [7, 11], room: 4.9, branching: 0.014, isAxon: false },
  { seeds: 150, radius: [3.5, 5.5], room: 4.9, branching: 0.004, isAxon: true },
  { seeds: 900, radius: [2.2, 4], room: 4.5, branching: 0.003, isAxon: true },
  { seeds: 9000, radius: [1.6, 2.6], room: 3.2, branching: 0, isAxon: false },
];

const REACH = 5;
const THINNEST = 1.2;
const MAX_LENGTH = 420;
/** A neurite goes on this far beyond the grid, so that it does not end at the edge. */
const MARGIN = 6;

interface Tip extends Ball {
  readonly direction: Vec3;
  readonly generation: number;
}

class Grower {
  readonly neurites: DistanceField;
  readonly mitochondria: DistanceField;
  readonly boutons: (Ball & { id: number })[] = [];
  readonly shafts: Ball[][] = [];
  cells = 0;
  private organelles = 0;

  constructor(
    private readonly size: Vec3,
    private readonly random: Random,
  ) {
    this.neurites = new DistanceField(size, REACH);
    this.mitochondria = new DistanceField(size, 2);
  }

  tryNeurite(kind: Kind): void {
    const { random } = this;
    const center = perAxis((axis) => random() * this.size[axis]);
    const radius = between(random, ...kind.radius);
    if (this.roomAround(center, radius) < kind.room) return;
    const id = ++this.cells;
    const direction = randomDirection(random);
    const tips: Tip[] = [direction, scale(direction, -1)].map((way) => ({
      center,
      radius,
      direction: way,
      generation: 0,
    }));
    // The list of tips grows while it is walked. All paths are found first, since a neurite need not avoid itself.
    const paths: Ball[][] = [];
    for (const tip of tips) paths.push(this.walk(tip, kind, id, tips));
    for (const path of paths) {
      // Thin neurites take short steps to find their way, and every other ball is enough to draw them.
      for (const [step, ball] of path.entries()) if (step % 2 === 0 || ball.radius > 6.5) this.neurites.add(ball, id);
      this.addMitochondria(path);
      if (path[0].radius > 6.5) this.shafts.push(path);
    }
  }

  /** The field looks only `REACH` far, so for a thick ball it is asked at points near the ball's surface. */
  private roomAround(center: Vec3, radius: number): number {
    const shell = radius - REACH + 1;
    let room = this.neurites.clearance(center);
    for (let probe = 0; shell > 1 && probe < 14; probe++) {
      room = Math.min(room, this.neurites.clearance(add(center, scale(randomDirection(this.random), shell))));
    }
    return room;
  }

  /** Steps towards wherever there is most room, until there is none. */
  private walk(tip: Tip, kind: Kind, id: number, tips: Tip[]): Ball[] {
    const { random } = this;
    let { center, direction, radius } = tip;
    const path: Ball[] = [{ center, radius }];
    let boutonAt = kind.isAxon ? between(random, 10, 130) : Number.POSITIVE_INFINITY;
    const phase = random() * 7;
    for (let length = 0; length < MAX_LENGTH && this.isNear(center); ) {
      const step = Math.max(1.6, radius * 0.4);
      let best = { direction, room: Number.NEGATIVE_INFINITY };
      for (let attempt = 0; attempt < 14 && best.room < Math.min(REACH - 0.5, radius + 0.5); attempt++) {
        const candidate = unit(add(direction, scale(randomDirection(random), 0.14 + 0.045 * attempt)));
        const room = this.roomAround(add(center, scale(candidate, step * 1.8)), radius);
        if (room > best.room) best = { direction: candidate, room };
      }
      direction = best.direction;
      center = add(center, scale(direction, step));
      const room = this.neurites.clearance(center);
      if (room < THINNEST) break;
      length += step;

      const swelling = 7 * Math.exp(-(((length - boutonAt) / 13) ** 2));
      const wanted = tip.radius * (1 + 0.16 * Math.sin(length / (3 * tip.radius) + phase)) + swelling;
      const around = this.roomAround(center, radius);
      const allowed = around >= REACH - 1 ? radius + 1 : Math.max(room, radius - REACH + 1 + around);
      radius = Math.max(THINNEST, Math.min(wanted, allowed));
      path.push({ center, radius });
      if (length > boutonAt && length - step <= boutonAt && radius > 5.5) this.boutons.push({ center, radius, id });
      if (length > boutonAt + 30) boutonAt += between(random, 90, 200);
      if (tip.generation < 2 && random() < kind.branching * step) {
        const sideways = unit(add(scale(direction, 0.5), randomDirection(random)));
        const calibre = Math.max(2, radius * between(random, 0.25, 0.65));
        tips.push({ center, radius: calibre, direction: sideways, generation: tip.generation + 1 });
      }
    }
    return path;
  }

  private isNear(point: Vec3): boolean {
    return point.every((position, axis) => position > -MARGIN && position < this.size[axis] + MARGIN);
  }

  /** Sausages that lie along the thick stretches of a path. */
  private addMitochondria(path: readonly Ball[]): void {
    const { random } = this;
    for (let start = 0; start < path.length - 1; start++) {
      const host = path[start].radius;
      if (host < 6.5 || random() > host / 75) continue;
      const radius = Math.min(host * 0.52, between(random, 4.5, 7.5));
      const offset = scale(randomDirection(random), (host - radius - 2) * 0.7);
      const id = ++this.organelles;
      const end = Math.min(path.length - 1, start + Math.ceil(between(random, 2, 8)));
      for (; start < end && path[start + 1].radius > host * 0.75; start++) {
        for (const t of [0, 0.25, 0.5, 0.75]) {
          const center = add(scale(path[start].center, 1 - t), scale(path[start + 1].center, t));
          this.mitochondria.add({ center: add(center, offset), radius }, id);
        }
      }
      start += 3;
    }
  }
}

/** Packs a grid with branching neurites that avoid each other. */
export function growTissue(size: Vec3, random: Random): Tissue {
  const grower = new Grower(size, random);
  for (const kind of KINDS) for (let seed = 0; seed < kind.seeds; seed++) grower.tryNeurite(kind);
  return grower;
}
