import { add, floor, layerPoint } from "@lamella/geometry";
import { ANNOTATION_SPACE, layerToWorld, type Pane, type Pixel, paneToWorld, paneView } from "@lamella/scene";
import { VOXEL_BIAS } from "@lamella/viewer";
import { clickOnMesh, meshMenu } from "../../meshes/mesh-input";
import type { Drag, MenuItem, PointerInput, WorkspaceHandle } from "../extension";
import { attempt } from "./attempt";
import { modifiersOf } from "./keys";
import { navigateByDrag, navigateByWheel, navigationMenu, pan } from "./navigation";
import { toolInHand } from "./tools";

/** A press that strays no farther than this many pixels is a click. */
const CLICK_SLACK = 4;

/** Touchpads send many small amounts, and this much is one step. A wheel's notch is always more. */
const WHEEL_PIXELS_PER_STEP = 40;

/** A touch this soon after a pen was near is the hand that holds it. */
const PALM_MS = 1000;

const BUTTONS: Readonly<Record<number, PointerInput["button"]>> = { 0: "left", 1: "middle", 2: "right", 5: "eraser" };

/** `x` and `y` are in the window. */
export interface OpenMenu {
  readonly x: number;
  readonly y: number;
  readonly items: readonly MenuItem[];
}

interface Press {
  readonly start: PointerInput;
  readonly pointerId: number;
  readonly isTouch: boolean;
  /** Whether the tool took it as the button went down. */
  readonly isStroke: boolean;
  /** Null once the pointer has strayed and nothing has taken the drag. */
  drag?: Drag | null;
}

/** Turns the pointer's events on the canvas into clicks, drags and wheel steps, for the tool and then navigation. */
export function listenToPointer(
  workspace: WorkspaceHandle,
  openMenu: (menu: OpenMenu) => void,
  lifetime: AbortSignal,
): void {
  const { viewer, scene } = workspace;
  const { canvas } = viewer;
  let press: Press | undefined;
  let last: PointerInput | undefined;
  let wheeled = 0;
  let penSeenAt = Number.NEGATIVE_INFINITY;

  /** The middle of the device pixel under the pointer, so that what is hit is what is drawn there. */
  function onCanvas({ clientX, clientY }: MouseEvent): Pixel {
    const { left, top } = canvas.getBoundingClientRect();
    const middle = (offset: number): number => (Math.floor(offset * devicePixelRatio) + 0.5) / devicePixelRatio;
    return [middle(clientX - left), middle(clientY - top)];
  }

  function inputIn(pane: Pane, event: MouseEvent): PointerInput {
    const [x, y] = onCanvas(event);
    const pixel: Pixel = [x - pane.left, y - pane.top];
    const world = paneToWorld(paneView(scene.get(), pane), pixel);
    const position = layerToWorld(scene.get(), ANNOTATION_SPACE).invert(world);
    const voxel =
      pane.type === "3d" ? undefined : layerPoint(floor(add(position, [VOXEL_BIAS, VOXEL_BIAS, VOXEL_BIAS])));
    const button = press?.start.button ?? BUTTONS[event.button] ?? "left";
    return { workspace, pane, pixel, world, voxel, position, button, ...modifiersOf(event) };
  }

  /** Also makes the pane under the pointer the active one, and moves the probe there. */
  function track(event: MouseEvent): PointerInput | undefined {
    const [x, y] = onCanvas(event);
    const holds = ({ left, top, width, height }: Pane): boolean =>
      x >= left && y >= top && x < left + width && y < top + height;
    const pane = press?.start.pane ?? viewer.panes.find(holds);
    last = pane && inputIn(pane, event);
    if (pane) workspace.activePane.set(pane.id);
    viewer.setPointer(last && { paneId: last.pane.id, pixel: last.pixel });
    return last;
  }

  function hover(input: PointerInput | undefined): void {
    canvas.style.cursor = toolInHand(workspace).hover?.(input, workspace) ?? "";
  }

  /** A modifier may change what the tool would do, with no move of the pointer. */
  function onKey(event: KeyboardEvent): void {
    if (event.key === "Escape" && event.type === "keydown") cancel();
    if (last && !press) hover({ ...last, ...modifiersOf(event) });
  }

  /** A pen also takes over from a hand that came down before it. */
  function isPalm({ pointerType, timeStamp }: PointerEvent): boolean {
    if (pointerType === "pen") {
      penSeenAt = timeStamp;
      if (press?.isTouch) cancel();
    }
    return pointerType === "touch" && timeStamp - penSeenAt < PALM_MS;
  }

  function onDown(event: PointerEvent): void {
    if (isPalm(event) || press || !BUTTONS[event.button]) return;
    const start = track(event);
    if (!start) return;
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    canvas.setPointerCapture(event.pointerId);
    const drag = toolInHand(workspace).press?.(start);
    press = { start, drag, pointerId: event.pointerId, isTouch: event.pointerType === "touch", isStroke: !!drag };
  }

  function onMove(event: PointerEvent): void {
    if (isPalm(event) || (press && press.pointerId !== event.pointerId)) return;
    const before = last;
    const input = track(event);
    if (!press) hover(input);
    if (!input) return;
    const { pane, pixel } = input;
    if (!press) {
      const pans = input.alt && !input.shift && !input.ctrl && pane.type !== "3d" && before?.pane.id === pane.id;
      if (pans) pan(workspace, pane, [before.pixel[0] - pixel[0], before.pixel[1] - pixel[1]]);
      return;
    }
    const { start } = press;
    if (press.drag === undefined && Math.hypot(pixel[0] - start.pixel[0], pixel[1] - start.pixel[1]) > CLICK_SLACK) {
      press.drag = toolInHand(workspace).drag?.(start) ?? navigateByDrag(start) ?? null;
    }
    // Browsers give one event per frame, and only secure pages get the points in between.
    const between = press.isStroke ? (event.getCoalescedEvents?.().slice(0, -1) ?? []) : [];
    for (const earlier of between) press.drag?.move(inputIn(pane, earlier));
    press.drag?.move(input);
  }

  function onUp(event: PointerEvent): void {
    if (press?.pointerId !== event.pointerId) return;
    const { start, drag } = press;
    const input = inputIn(start.pane, event);
    press = undefined;
    drag?.end?.(input);
    if (drag !== undefined) return;
    const tool = toolInHand(workspace);
    if (tool.click?.(start)) return;
    clickOnMesh(start);
    if (start.button !== "right") return;
    openMenu({
      x: event.clientX,
      y: event.clientY,
      items: [...(tool.contextMenu?.(start) ?? []), ...meshMenu(start), ...navigationMenu(start)],
    });
  }

  function cancel(): void {
    const drag = press?.drag;
    press = undefined;
    drag?.cancel?.();
  }

  function onWheel(event: WheelEvent): void {
    event.preventDefault();
    const input = track(event);
    // With Shift held, some systems report the wheel as sideways.
    const amount = -(event.deltaY || (event.shiftKey ? event.deltaX : 0));
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? amount : amount * WHEEL_PIXELS_PER_STEP;
    wheeled = pixels * wheeled < 0 ? pixels : wheeled + pixels;
    if (!input || Math.abs(wheeled) < WHEEL_PIXELS_PER_STEP) return;
    const steps = Math.sign(wheeled);
    wheeled = 0;
    if (!toolInHand(workspace).wheel?.(input, steps)) navigateByWheel(input, steps);
  }

  function onLeave(): void {
    last = undefined;
    viewer.setPointer(undefined);
    hover(undefined);
  }

  const options = { signal: lifetime, passive: false };
  const on = <Type extends keyof HTMLElementEventMap>(
    type: Type,
    listener: (event: HTMLElementEventMap[Type]) => void,
  ) =>
    canvas.addEventListener(type, (event) => void attempt(toolInHand(workspace).title, () => listener(event)), options);
  on("pointerdown", onDown);
  on("pointermove", onMove);
  on("pointerup", onUp);
  on("pointercancel", cancel);
  on("pointerleave", onLeave);
  on("wheel", onWheel);
  // Neither the browser's menu, nor its scrolling by the middle button, nor its selecting of text.
  for (const type of ["contextmenu", "mousedown"] as const) on(type, (event) => event.preventDefault());
  for (const type of ["keydown", "keyup"] as const) addEventListener(type, onKey, options);
  const unsubscribe = workspace.tool.subscribe(() => hover(last));
  lifetime.addEventListener("abort", unsubscribe);
}
