import type { Display, SceneLayer } from "@lamella/scene";
import { SegmentedControl } from "@mantine/core";
import type { ReactNode } from "react";
import { setPreferences } from "../input/viewer-commands";
import { MOVE_SPEEDS } from "../state/preferences";
import { useStore, useWorkspace } from "../state/use-workspace";
import { PanelSection, SliderRow, SwitchRow } from "./controls";

interface ChoiceProps<Value extends string> {
  readonly title: string;
  readonly value: Value;
  readonly labels: Readonly<Record<Value, string>>;
  onChange(value: Value): void;
}

function Choice<Value extends string>({ title, value, labels, onChange }: ChoiceProps<Value>): ReactNode {
  const data = Object.entries<string>(labels).map(([choice, label]) => ({ value: choice, label }));
  return (
    <PanelSection title={title}>
      <SegmentedControl
        size="xs"
        radius="sm"
        bg="dark.9"
        aria-label={title}
        data={data}
        value={value}
        onChange={(choice) => onChange(choice as Value)}
      />
    </PanelSection>
  );
}

export function SettingsPanel(): ReactNode {
  const workspace = useWorkspace();
  const { scene } = workspace;
  const { moveSpeed, followTracing } = useStore(workspace.preferences);
  const { settingsSection, tracingDirection } = useStore(workspace.extension);
  const display = useStore(scene, (shown) => shown.display);
  const images = useStore(scene, (shown) => shown.layers).filter(({ shader }) => shader.type === "intensity");
  const show = (changes: Partial<Display>): void => scene.run({ type: "setDisplay", ...changes });
  const blendImages = (blend: SceneLayer["blend"]): void =>
    scene.run(...images.map(({ name }) => ({ type: "setLayer", name, blend }) as const));
  return (
    <>
      <PanelSection title="While a key is held">
        <SliderRow
          label="Slices/s"
          {...MOVE_SPEEDS}
          step={1}
          value={Math.round(moveSpeed)}
          onChange={(speed) => setPreferences(workspace, { moveSpeed: speed })}
        />
      </PanelSection>
      <PanelSection title="Panes">
        <SwitchRow label="Crosshairs" checked={display.crosshairs} onChange={(crosshairs) => show({ crosshairs })} />
        <SwitchRow label="Scale bars" checked={display.scaleBars} onChange={(scaleBars) => show({ scaleBars })} />
        {tracingDirection && (
          <SwitchRow
            label="F and D follow the tracing"
            checked={followTracing}
            onChange={(follows) => setPreferences(workspace, { followTracing: follows })}
          />
        )}
      </PanelSection>
      <Choice
        title="Planes in 3D"
        value={display.planesIn3d}
        labels={{ data: "Data", outline: "Outline", none: "None" }}
        onChange={(planesIn3d) => show({ planesIn3d })}
      />
      {images.length > 1 && (
        <Choice
          title="Images that overlap"
          value={images[0].blend}
          labels={{ add: "Add up", cover: "Cover" }}
          onChange={blendImages}
        />
      )}
      {settingsSection}
    </>
  );
}
