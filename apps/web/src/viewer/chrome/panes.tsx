import { type Orientation, orientationFromAngles, type Pane, PLANES, type Plane } from "@lamella/scene";
import { PANE_COLORS, type ViewerStatus } from "@lamella/viewer";
import { Menu, Text } from "@mantine/core";
import { useWindowEvent } from "@mantine/hooks";
import { IconArrowsDiagonal, IconArrowsDiagonalMinimize2, IconCube } from "@tabler/icons-react";
import { type CSSProperties, type ReactNode, useEffect, useLayoutEffect, useRef, useState } from "react";
import { listenToPointer, type OpenMenu } from "../input/pointer";
import { toolInHand } from "../input/tools";
import { useStore, useWorkspace } from "../state/use-workspace";
import { IconButton } from "./controls";
import { MenuItems } from "./menu-items";
import classes from "./panes.module.css";
import { nanometersPerPixel, scaleBar } from "./scale-bar";

/** The planes that cut each pane: along its width, and along its height. */
const CROSSING: Readonly<Record<Plane, readonly [Plane, Plane]>> = {
  xy: ["xz", "yz"],
  yz: ["xz", "xy"],
  xz: ["xy", "yz"],
};

/** The 3D camera that sees each plane as its own pane does. */
const FACING: Readonly<Record<Plane, Orientation>> = {
  xy: orientationFromAngles([0, 0, 0]),
  yz: orientationFromAngles([0, -90, 0]),
  xz: orientationFromAngles([90, 0, 0]),
};

function ScaleBar({ pane }: { pane: Pane }): ReactNode {
  const { pixels, label } = scaleBar(useStore(useWorkspace().scene, (scene) => nanometersPerPixel(scene, pane)));
  return (
    <div className={`${classes.chip} ${classes.scaleBar}`}>
      {label}
      <div style={{ width: pixels }} />
    </div>
  );
}

function PaneButtons({ pane }: { pane: Pane }): ReactNode {
  const { scene, viewer } = useWorkspace();
  const maximized = useStore(scene, (shown) => shown.maximized !== null);
  const alone = useStore(viewer.status, ({ panes }) => panes.length === 1);
  const MaximizeIcon = maximized ? IconArrowsDiagonalMinimize2 : IconArrowsDiagonal;
  return (
    <div className={`${classes.chip} ${classes.buttons}`}>
      {pane.type === "3d" && (
        <>
          {PLANES.map((plane) => (
            <IconButton
              key={plane}
              size="sm"
              label={`Face the ${plane.toUpperCase()} plane`}
              onClick={() => scene.run({ type: "setOverview", orientation: FACING[plane] })}
            >
              <Text span fz={10} fw={600} c={PANE_COLORS[plane]}>
                {plane.toUpperCase()}
              </Text>
            </IconButton>
          ))}
          <IconButton size="sm" label="Show everything" onClick={() => scene.run({ type: "fitOverview" })}>
            <IconCube size={14} />
          </IconButton>
        </>
      )}
      {(maximized || !alone) && (
        <IconButton
          size="sm"
          keys="."
          label={maximized ? "Restore the panes" : "Maximise"}
          onClick={() => scene.run({ type: "maximize", pane: maximized ? null : pane.id })}
        >
          <MaximizeIcon size={14} />
        </IconButton>
      )}
    </div>
  );
}

function problemIn({ id, type }: Pane, { layers, contextLost }: ViewerStatus): string | undefined {
  if (contextLost) return "The graphics driver has been reset. The picture returns when it is back.";
  const failed = layers.find(({ failures }) => failures[id]);
  if (failed) return `Part of ${failed.label} did not load, and is being retried. ${failed.failures[id]}`;
  const cropped = type === "3d" ? undefined : layers.find((layer) => layer.cropped);
  return cropped && `Only the middle of ${cropped.label} fits in memory. Zoom in, or give the layer coarser mags.`;
}

function PaneOverlay({ pane, children }: { pane: Pane; children: ReactNode }): ReactNode {
  const { scene, viewer, activePane } = useWorkspace();
  const { crosshairs, scaleBars } = useStore(scene, ({ display }) => display);
  const active = useStore(activePane, (id) => id === pane.id);
  const problem = useStore(viewer.status, (status) => problemIn(pane, status));
  const { left, top, width, height, type } = pane;
  const style = { left, top, width, height, "--pane-color": PANE_COLORS[type] } as CSSProperties;
  const middle = { left: Math.floor(width / 2), top: Math.floor(height / 2) };
  return (
    <section className={classes.pane} style={style} data-active={active} aria-label={`${type.toUpperCase()} pane`}>
      {crosshairs &&
        type !== "3d" &&
        CROSSING[type].map((plane, turns) => (
          <div
            key={plane}
            className={classes.crosshair}
            style={{ ...middle, color: PANE_COLORS[plane], rotate: `${90 * turns}deg` }}
          />
        ))}
      {children}
      <div className={`${classes.chip} ${classes.label}`}>{type.toUpperCase()}</div>
      <PaneButtons pane={pane} />
      {scaleBars && <ScaleBar pane={pane} />}
      {problem && (
        <div className={`${classes.chip} ${classes.problem}`} role="status">
          {problem}
        </div>
      )}
    </section>
  );
}

function ContextMenu({ menu, onClose }: { menu: OpenMenu; onClose(): void }): ReactNode {
  // Windows asks for the browser's own menu after the button is up, when this one is there already.
  useWindowEvent("contextmenu", (event) => event.preventDefault());
  return (
    <Menu opened onClose={onClose} position="bottom-start" offset={2} shadow="md" returnFocus={false}>
      <Menu.Target>
        <button
          type="button"
          aria-label="Context menu"
          tabIndex={-1}
          style={{ all: "unset", position: "fixed", left: menu.x, top: menu.y }}
        />
      </Menu.Target>
      <Menu.Dropdown>
        <MenuItems items={() => menu.items} />
      </Menu.Dropdown>
    </Menu>
  );
}

/** The viewer's canvas, and over it what each pane says about itself. */
export function Panes({ stage }: { stage: HTMLElement }): ReactNode {
  const workspace = useWorkspace();
  const host = useRef<HTMLDivElement>(null);
  const [menu, setMenu] = useState<OpenMenu>();
  const { panes } = useStore(workspace.viewer.status);
  useStore(workspace.tool);
  useStore(workspace.extension);
  const tool = toolInHand(workspace);

  useLayoutEffect(() => host.current?.prepend(stage), [stage]);
  useEffect(() => {
    const lifetime = new AbortController();
    listenToPointer(workspace, setMenu, lifetime.signal);
    return () => lifetime.abort();
  }, [workspace]);

  const paneOverlay = useStore(workspace.extension, (extension) => extension.paneOverlay);
  return (
    <div ref={host} className={classes.panes} style={{ cursor: tool.cursor }}>
      {panes.map((pane) => (
        <PaneOverlay key={pane.id} pane={pane}>
          {paneOverlay?.(pane)}
          {tool.overlay?.(pane)}
        </PaneOverlay>
      ))}
      {/* The click that closes the menu must not also reach the tool. */}
      {menu && <div className={classes.stage} />}
      {menu && <ContextMenu menu={menu} onClose={() => setMenu(undefined)} />}
    </div>
  );
}
