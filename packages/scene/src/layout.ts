import { z } from "zod";

export const PLANES = ["xy", "yz", "xz"] as const;
export type Plane = (typeof PLANES)[number];
export type PaneType = Plane | "3d";

/** `flex` is a node's share of its row or column, 1 unless given. */
export type Layout =
  | {
      readonly type: PaneType;
      /** Unique in the layout. */
      readonly id: string;
      readonly flex?: number;
      /** The names of the layers that this pane shows, if not all. */
      readonly layers?: readonly string[];
    }
  | { readonly type: "row" | "column"; readonly flex?: number; readonly children: readonly Layout[] };

const flex = z.number().positive().optional();

export const layoutSchema: z.ZodType<Layout, Layout> = z.lazy(() =>
  z.discriminatedUnion("type", [
    z.object({ type: z.enum([...PLANES, "3d"]), id: z.string(), flex, layers: z.array(z.string()).optional() }),
    z.object({ type: z.enum(["row", "column"]), flex, children: z.array(layoutSchema).min(1) }),
  ]),
);

export const singlePane = (type: PaneType): Layout => ({ type, id: type });

export const FOUR_PANES: Layout = {
  type: "column",
  children: [
    { type: "row", children: [singlePane("xy"), singlePane("yz")] },
    { type: "row", children: [singlePane("xz"), singlePane("3d")] },
  ],
};

/** In CSS pixels, from the canvas's top left corner. */
export interface Rect {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** A leaf of the layout, at its place on the canvas. */
export interface Pane extends Rect {
  readonly id: string;
  readonly type: PaneType;
  readonly layers?: readonly string[];
}

const PANE_GAP = 2;

function place(layout: Layout, rect: Rect): Pane[] {
  if (!("children" in layout)) return [{ id: layout.id, type: layout.type, layers: layout.layers, ...rect }];
  const [start, extent] = layout.type === "row" ? (["left", "width"] as const) : (["top", "height"] as const);
  const total = layout.children.reduce((sum, child) => sum + (child.flex ?? 1), 0);
  const edgeAt = (share: number): number => Math.round(((rect[extent] + PANE_GAP) * share) / total);
  let share = 0;
  return layout.children.flatMap((child) => {
    const from = edgeAt(share);
    share += child.flex ?? 1;
    const size = Math.max(0, edgeAt(share) - from - PANE_GAP);
    return place(child, { ...rect, [start]: rect[start] + from, [extent]: size });
  });
}

export const paneIds = (layout: Layout): string[] =>
  "children" in layout ? layout.children.flatMap(paneIds) : [layout.id];

/** The panes that show on a canvas of this size, on whole pixels. */
export function placePanes(
  { layout, maximized }: { readonly layout: Layout; readonly maximized: string | null },
  width: number,
  height: number,
): Pane[] {
  const whole = { left: 0, top: 0, width, height };
  const panes = place(layout, whole);
  const alone = panes.find((pane) => pane.id === maximized);
  return alone ? [{ ...alone, ...whole }] : panes;
}
