import type { Pane, Pixel } from "@lamella/scene";
import type { ReactNode } from "react";
import classes from "./panes.module.css";

/** A few words above a pixel of a pane, for a tool's overlay. They lean towards the pane's middle, to stay inside. */
export function PaneTag({ pane, at: [x, y], children }: { pane: Pane; at: Pixel; children: ReactNode }): ReactNode {
  if (x < 0 || y < 0 || x > pane.width || y > pane.height) return null;
  const translate = `${(-100 * x) / pane.width}% ${y < 30 ? "8px" : "calc(-100% - 8px)"}`;
  return (
    <div className={`${classes.chip} ${classes.tag}`} style={{ left: x, top: y, translate }}>
      {children}
    </div>
  );
}
