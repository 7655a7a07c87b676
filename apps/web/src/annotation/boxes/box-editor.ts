import { colorForId, type NamedBox, refuse } from "@lamella/annotation";
import { type Box, boxCenter, equal } from "@lamella/geometry";
import { createStore, type Store } from "@lamella/scene";
import { z } from "zod";
import { keepSaved, type WorkspaceHandle } from "../../viewer";
import type { AnnotationSession } from "../session";
import type { SavedView } from "../view-parts";

export const BOXES_TAB = "boxes";
export const BOX_NAME_ID = "box-name";

/** The boxes that this person has shown or hidden against their stored visibility. */
const savedSchema = z.object({ flippedBoxes: z.array(z.int()) }).catch({ flippedBoxes: [] });

/** The id of a box that is still being drawn. */
const NEW_ID = -1;

export const boxName = ({ id, name }: NamedBox): string => name || `Box ${id}`;

/** What an annotator does to boxes, and which of them show. It keeps the viewer in step. */
export class BoxEditor {
  /** A box as it is being dragged. Only its last shape becomes an edit. */
  readonly draft = createStore<NamedBox | undefined>(undefined);
  readonly #flipped: Store<ReadonlySet<number>>;
  #activeId: number | undefined;

  constructor(
    readonly session: AnnotationSession,
    private readonly saved: SavedView,
  ) {
    this.#flipped = createStore<ReadonlySet<number>>(new Set(savedSchema.parse(saved.value).flippedBoxes));
  }

  get all(): NamedBox[] {
    return [...this.session.annotation.boxes.values()];
  }

  get shown(): NamedBox[] {
    return this.all.filter((box) => this.isShown(box));
  }

  get active(): NamedBox | undefined {
    return this.#activeId === undefined ? undefined : this.session.annotation.boxes.get(this.#activeId);
  }

  isShown({ id, visible }: NamedBox): boolean {
    return visible !== this.#flipped.get().has(id);
  }

  setShown(boxes: readonly NamedBox[], isShown: boolean): void {
    const flipped = new Set(this.#flipped.get());
    for (const { id, visible } of boxes) {
      if (visible === isShown) flipped.delete(id);
      else flipped.add(id);
    }
    this.#flipped.set(flipped);
    this.session.changed();
  }

  select(box: NamedBox | undefined): void {
    this.#activeId = box?.id;
    this.session.changed();
  }

  goTo(workspace: WorkspaceHandle, box: NamedBox): void {
    this.select(box);
    workspace.centerOn(boxCenter(box));
  }

  /** The box that `add` would make. It is numbered by the list, since leased ids jump. */
  blank({ topLeft, size }: Box): NamedBox {
    const names = new Set(this.all.map(({ name }) => name));
    let number = this.session.annotation.boxes.size + 1;
    while (names.has(`Box ${number}`)) number++;
    return { id: NEW_ID, name: `Box ${number}`, color: colorForId(number), visible: true, topLeft, size };
  }

  add(extent: Box): void {
    let box = this.blank(extent);
    const isAdded = this.session.edit(() => {
      box = { ...box, id: this.session.sync.nextId("box") };
      return [{ type: "setBox", box }];
    });
    if (!isAdded) return;
    this.setShown([box], true);
    this.select(box);
  }

  /** Builds on the box as it is now, which someone else may have changed during a drag. */
  change(id: number, changes: Partial<Omit<NamedBox, "id">>): void {
    this.session.edit(() => {
      const box = this.session.annotation.boxes.get(id) ?? refuse("That box has been deleted");
      return [{ type: "setBox", box: { ...box, ...changes } }];
    });
  }

  reshape(box: NamedBox, { topLeft, size }: Box): void {
    if (!equal(topLeft, box.topLeft) || !equal(size, box.size)) this.change(box.id, { topLeft, size });
  }

  remove({ id }: NamedBox): void {
    this.session.edit(() => [{ type: "removeBox", id }]);
  }

  connect({ viewer }: WorkspaceHandle, lifetime: AbortSignal): void {
    const follow = (): void => {
      const draft = this.draft.get();
      const resting = this.shown.filter(({ id }) => id !== draft?.id);
      viewer.setBoxes(draft ? [...resting, draft] : resting, draft?.id ?? this.#activeId);
    };
    for (const source of [this.session, this.draft]) lifetime.addEventListener("abort", source.subscribe(follow));
    keepSaved(this.saved.key, this.#flipped, (flipped) => ({ flippedBoxes: [...flipped] }), lifetime);
    follow();
  }
}
