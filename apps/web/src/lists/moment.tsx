import type { ReactNode } from "react";

/** `time` is in epoch milliseconds. It is shown in the browser's language and zone, so not for the server to render. */
export function Moment({ time }: { time: number }): ReactNode {
  const date = new Date(time);
  return (
    <time dateTime={date.toISOString()}>
      {date.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}
    </time>
  );
}
