import type { Pane, Scene } from "@lamella/scene";
import { UnstyledButton } from "@mantine/core";
import { IconCopy } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { PaneTag } from "../chrome/pane-tag";
import { attempt, copyText } from "../input/attempt";
import { useStore, useWorkspace } from "../state/use-workspace";
import classes from "./measure.module.css";
import { legTexts, type Measurement, placesIn, pointsOf, resultsOf } from "./measurement";

/** A leg of fewer pixels has no room for its length. */
const SHORTEST_LABELLED_LEG = 70;

/** An outline of more points was drawn freehand, and dots would hide it. */
const MAX_DOTS = 40;

function Results({ scene, measurement }: { scene: Scene; measurement: Measurement }): ReactNode {
  return (
    <section className={classes.results} data-open={measurement.isOpen} aria-label="Measurement">
      {resultsOf(scene, measurement).map(([name, value]) => (
        <UnstyledButton
          key={name}
          className={classes.result}
          title="Copy"
          onClick={() => attempt("Copying", () => copyText(value, value))}
        >
          {name} <b>{value}</b>
          <IconCopy size={12} aria-hidden />
        </UnstyledButton>
      ))}
    </section>
  );
}

function Drawing({ pane, measurement }: { pane: Pane; measurement: Measurement }): ReactNode {
  const { scene: sceneStore, viewer } = useWorkspace();
  const scene = useStore(sceneStore);
  const isArea = measurement.kind === "area";
  const places = placesIn(scene, pane, pointsOf(measurement));
  const isFlat = places.every(({ isInSlice }) => isInSlice);
  const home = viewer.panes.find(({ id }) => id === measurement.paneId) ?? viewer.panes[0];
  if (isArea && !isFlat && pane.id !== home.id) return null;

  const path = `M${places.map(({ pixel }) => pixel.join()).join("L")}${isArea ? "Z" : ""}`;
  const dots = isArea && places.length > MAX_DOTS ? [] : places.slice(0, measurement.points.length);
  const legs = isArea || pane.id !== home.id ? [] : legTexts(scene, measurement);
  return (
    <>
      <svg className={classes.drawing} aria-hidden="true">
        <path d={path} className={classes.rim} />
        <path d={path} fill={isArea ? "#ffd43b30" : "none"} strokeDasharray={isFlat ? undefined : "5 4"} />
        {[...dots.entries()].map(([number, { pixel, isInSlice }]) => (
          <circle key={number} cx={pixel[0]} cy={pixel[1]} r={isInSlice ? 3.5 : 2} />
        ))}
      </svg>
      {[...legs.entries()].map(([leg, text]) => {
        const [[x, y], [endX, endY]] = [places[leg].pixel, places[leg + 1].pixel];
        return (
          Math.hypot(endX - x, endY - y) >= SHORTEST_LABELLED_LEG && (
            <PaneTag key={leg} pane={pane} at={[(x + endX) / 2, (y + endY) / 2]}>
              {text}
            </PaneTag>
          )
        );
      })}
      {pane.id === home.id && <Results scene={scene} measurement={measurement} />}
    </>
  );
}

export function MeasureOverlay({ pane, kind }: { pane: Pane; kind: Measurement["kind"] }): ReactNode {
  const measurement = useStore(useWorkspace().measurement);
  return measurement?.kind === kind && <Drawing pane={pane} measurement={measurement} />;
}
