import type { ReactNode } from "react";

/** The whole window without the dashboard's frame and without scrolling, for the viewer's pages. */
export function FullWindow({ children }: { children: ReactNode }): ReactNode {
  return <div style={{ position: "fixed", inset: 0, overflow: "hidden" }}>{children}</div>;
}
