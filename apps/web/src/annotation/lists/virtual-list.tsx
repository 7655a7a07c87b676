import { Text } from "@mantine/core";
import { useVirtualizer } from "@tanstack/react-virtual";
import { type ComponentProps, type MouseEvent, type ReactNode, useEffect, useEffectEvent, useRef } from "react";
import classes from "./lists.module.css";

interface VirtualListProps {
  readonly label: string;
  readonly count: number;
  readonly rowHeight: number;
  /** Marked, and kept in view when it changes. */
  readonly current?: number;
  /** What to do next, when there is nothing to list. */
  readonly empty?: string;
  /** `data-marked` then says which rows are highlighted, in place of `current`. */
  rowProps?(index: number): ComponentProps<"li"> & { key: string; "data-marked": boolean };
  row(index: number): ReactNode;
}

/** For a right click on a row, which may have a `RowMenu`. */
function openRowMenu(event: MouseEvent): void {
  const button = event.currentTarget.querySelector<HTMLElement>("[data-row-menu]");
  if (button) event.preventDefault();
  if (button?.ariaExpanded === "false") button.click();
}

/** Fills a panel's remaining height, and renders only the rows in view. A new `key` scrolls it back. */
export function VirtualList({
  label,
  count,
  rowHeight,
  current = -1,
  empty,
  rowProps,
  row,
}: VirtualListProps): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const list = useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: () => rowHeight,
    overscan: 8,
  });
  const reveal = useEffectEvent(() => list.scrollToIndex(current));
  // By its key, so that the list stays put when rows come and go above the current one.
  const currentKey = current < 0 ? undefined : (rowProps?.(current).key ?? current);
  useEffect(() => {
    if (currentKey !== undefined) reveal();
  }, [currentKey]);
  return (
    <div ref={scroller} className={classes.scroller}>
      {count === 0 && (
        <Text size="xs" c="dimmed" p="sm">
          {empty}
        </Text>
      )}
      <ul aria-label={label} className={classes.list} style={{ height: list.getTotalSize() }}>
        {list.getVirtualItems().map(({ index, start }) => {
          const { key = index, className = "", ...props } = rowProps?.(index) ?? {};
          return (
            <li
              key={key}
              className={`${classes.row} ${className}`}
              style={{ top: start, height: rowHeight }}
              aria-current={index === current || undefined}
              data-marked={index === current}
              onContextMenu={openRowMenu}
              {...props}
            >
              {row(index)}
            </li>
          );
        })}
      </ul>
    </div>
  );
}
