import { boxCenter } from "@lamella/geometry";
import {
  additionalAxesOf,
  type LayerDisplay,
  type LayerShader,
  labelOf,
  type SceneLayer,
  voxelCenter,
  worldBounds,
} from "@lamella/scene";
import { ActionIcon, Alert, ColorPicker, ColorSwatch, Popover, Text, Tooltip } from "@mantine/core";
import { IconContrast, IconEye, IconEyeOff, IconFocus2, IconReload } from "@tabler/icons-react";
import { memo, type ReactNode } from "react";
import { MeshesSection } from "../../meshes/meshes-section";
import { useStore, useWorkspace } from "../state/use-workspace";
import { IconButton, PanelSection, SliderRow } from "./controls";
import { colorOf, hexOf } from "./format";
import { RangeEditor } from "./range-editor";
import { UntransformedButton } from "./untransformed-button";

const SWATCHES = ["#ffffff", "#ff0000", "#00ff00", "#0066ff", "#00ffff", "#ff00ff", "#ffff00"];

type IntensityShader = Extract<LayerShader, { type: "intensity" }>;

function IntensityControls({ layer, shader }: { layer: SceneLayer; shader: IntensityShader }): ReactNode {
  const { scene } = useWorkspace();
  const change = (changes: Partial<IntensityShader>): void =>
    scene.run({ type: "setLayer", name: layer.name, shader: { ...shader, ...changes } });
  return (
    <>
      <SliderRow
        label="Gamma"
        min={0.1}
        max={4}
        step={0.05}
        value={shader.gamma}
        text={shader.gamma.toFixed(2)}
        onChange={(gamma) => change({ gamma })}
      />
      <RangeEditor layer={layer}>
        <IconButton
          size="sm"
          label="Invert"
          pressed={shader.inverted}
          onClick={() => change({ inverted: !shader.inverted })}
        >
          <IconContrast size={14} />
        </IconButton>
        <Popover position="right-start" shadow="md" trapFocus>
          <Popover.Target>
            <Tooltip label="Colour" openDelay={400} fz="xs">
              <ActionIcon size="sm" radius="sm" variant="subtle" color="gray" aria-label="Colour">
                <ColorSwatch size={13} color={hexOf(shader.color)} />
              </ActionIcon>
            </Tooltip>
          </Popover.Target>
          <Popover.Dropdown p="xs">
            <ColorPicker
              size="xs"
              swatches={SWATCHES}
              saturationLabel="Saturation"
              hueLabel="Hue"
              value={hexOf(shader.color)}
              onChange={(hex) => change({ color: colorOf(hex) })}
            />
          </Popover.Dropdown>
        </Popover>
      </RangeEditor>
    </>
  );
}

const LayerSection = memo(function LayerSection({ layer }: { layer: SceneLayer }): ReactNode {
  const { scene, viewer, extension, meshes } = useWorkspace();
  const details = useStore(extension, ({ layerDetails }) => layerDetails);
  const { name, visible, opacity, shader } = layer;
  const change = (changes: Partial<LayerDisplay>): void => scene.run({ type: "setLayer", name, ...changes });
  const jump = (): void =>
    scene.run({ type: "setCamera", position: voxelCenter(boxCenter(worldBounds(scene.get(), [layer]))) });
  const reload = (): void => {
    extension.get().onReload?.(layer);
    viewer.reload(name);
    meshes.reload(name);
  };
  const percent = Math.round(opacity * 100);
  return (
    <PanelSection
      title={labelOf(layer)}
      lead={
        <IconButton
          size="sm"
          label={`${visible ? "Hide" : "Show"} ${labelOf(layer)}`}
          onClick={() => change({ visible: !visible })}
        >
          {visible ? <IconEye size={15} /> : <IconEyeOff size={15} />}
        </IconButton>
      }
      actions={
        <>
          <UntransformedButton name={name} label={labelOf(layer)} />
          <IconButton size="sm" label="Jump to the layer's middle" onClick={jump}>
            <IconFocus2 size={14} />
          </IconButton>
          <IconButton size="sm" label="Reload the layer" onClick={reload}>
            <IconReload size={14} />
          </IconButton>
        </>
      }
    >
      {visible && (
        <SliderRow
          label="Opacity"
          min={0}
          max={100}
          step={1}
          value={percent}
          text={`${percent} %`}
          onChange={(value) => change({ opacity: value / 100 })}
        />
      )}
      {visible && shader.type === "intensity" && <IntensityControls layer={layer} shader={shader} />}
      {details?.(layer)}
    </PanelSection>
  );
});

function AxesSection({ layers }: { layers: readonly SceneLayer[] }): ReactNode {
  const { scene } = useWorkspace();
  const axes = additionalAxesOf(layers).filter(({ bounds }) => bounds[1] - bounds[0] > 1);
  if (axes.length === 0) return null;
  return (
    <PanelSection title="Further axes">
      {axes.map(({ name, bounds, value }) => (
        <SliderRow
          key={name}
          label={name}
          min={bounds[0]}
          max={bounds[1] - 1}
          step={1}
          value={value}
          onChange={(moved) => scene.run({ type: "setAxis", name, value: moved })}
        />
      ))}
    </PanelSection>
  );
}

export function LayersPanel(): ReactNode {
  const { scene, extension, dataset } = useWorkspace();
  const layers = useStore(scene, (shown) => shown.layers);
  const { layerSection } = useStore(extension);
  return (
    <>
      {layers.length === 0 && (
        <Text size="xs" c="dimmed" p="sm">
          This dataset has no voxels yet. Add a layer with <code>lamella convert</code>.
        </Text>
      )}
      <AxesSection layers={layers} />
      {dataset.layers.map(
        ({ name, transformFault }) =>
          transformFault && (
            <Alert key={name} color="yellow" radius={0} p="xs" role="status">
              <Text size="xs">{transformFault} It is shown as it is stored.</Text>
            </Alert>
          ),
      )}
      {layers.map((layer) => (
        <LayerSection key={layer.name} layer={layer} />
      ))}
      {layerSection}
      <MeshesSection />
    </>
  );
}
