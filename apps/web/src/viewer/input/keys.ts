import type { Command, Modifiers, WorkspaceHandle } from "../extension";
import { attemptCommand } from "./attempt";

const MODIFIER_KEYS = new Set(["Control", "Meta", "Alt", "AltGraph", "Shift"]);

/** Where keys belong to the control: fields that take text, and whatever has popped up. */
const OWNS_KEYS = [
  "input:not([type=checkbox], [type=radio], [type=button])",
  "textarea, select, [contenteditable]:not([contenteditable=false])",
  "[role=dialog], [role=menu], [role=listbox]",
].join();

/** A stalled page must not make up for lost time with one great leap. */
const LONGEST_REPEAT_MS = 100;

export const modifiersOf = (event: KeyboardEvent | MouseEvent): Modifiers => ({
  ctrl: event.ctrlKey || event.metaKey,
  alt: event.altKey,
  shift: event.shiftKey,
});

/** Digits go by their place, since Shift and some layouts make signs of them; so do letters that are not Latin. */
function keyOf({ key, code }: KeyboardEvent): string {
  if (/^Digit\d$/.test(code) || (/^Key[A-Z]$/.test(code) && !/^[ -~]$/.test(key))) return code.slice(-1);
  return key === " " ? "Space" : key.length === 1 ? key.toUpperCase() : key;
}

function strokeOf(event: KeyboardEvent): string {
  const { ctrl, alt, shift } = modifiersOf(event);
  return `${ctrl ? "Ctrl+" : ""}${alt ? "Alt+" : ""}${shift ? "Shift+" : ""}${keyOf(event)}`;
}

const KEY_SIGNS: Readonly<Record<string, string>> = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" };

/** A binding as people read it, such as `Ctrl+K, S`. */
export function keyLabel(binding: string): string {
  const label = binding.replace(/Arrow\w+/g, (key) => KEY_SIGNS[key]).replace(" ", ", ");
  return /Mac|iP/.test(navigator.platform) ? label.replaceAll("Ctrl", "⌘").replaceAll("Alt", "⌥") : label;
}

/** Runs the workspace's commands by their keys until `lifetime` ends. */
export function listenToKeys(workspace: WorkspaceHandle, lifetime: AbortSignal): void {
  /** The first of two strokes. */
  let prefix: string | undefined;
  /** Space and Enter press a control only if the user has tabbed to it, not if it kept the focus from a click. */
  let tabbing = false;
  let held = { since: 0, due: 0 };

  function timesToRun({ repeat }: Command, event: KeyboardEvent): number {
    const elapsed = Math.min(LONGEST_REPEAT_MS, event.timeStamp - held.since);
    const due = event.repeat ? held.due + (elapsed / 1000) * workspace.preferences.get().moveSpeed : 1;
    held = { since: event.timeStamp, due: due % 1 };
    if (repeat === "moveSpeed") return Math.floor(due);
    return event.repeat && !repeat ? 0 : 1;
  }

  function onKeyDown(event: KeyboardEvent): void {
    tabbing ||= event.key === "Tab";
    const target = event.target instanceof Element ? event.target : document.body;
    const pressesControl = tabbing && target !== document.body && [" ", "Enter"].includes(event.key);
    if (event.defaultPrevented || MODIFIER_KEYS.has(event.key) || pressesControl || target.closest(OWNS_KEYS)) return;

    const stroke = strokeOf(event);
    if (event.repeat && stroke === prefix) return void event.preventDefault();
    // Ctrl is often still down from the first stroke.
    const typed = prefix ? [`${prefix} ${stroke}`, `${prefix} ${stroke.replace("Ctrl+", "")}`] : [stroke];
    const commands = workspace.commands();
    const command = commands.find(({ keys }) => keys?.some((binding) => typed.includes(binding)));
    const begins = !command && commands.some(({ keys }) => keys?.some((binding) => binding.startsWith(`${stroke} `)));
    prefix = begins ? stroke : undefined;
    if (command || begins) event.preventDefault();
    if (command) for (let times = timesToRun(command, event); times > 0; times--) attemptCommand(workspace, command);
  }

  function onPointerDown(): void {
    [tabbing, prefix] = [false, undefined];
  }

  addEventListener("keydown", onKeyDown, { signal: lifetime });
  addEventListener("pointerdown", onPointerDown, { signal: lifetime, capture: true });
}
