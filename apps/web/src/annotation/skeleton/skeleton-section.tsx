import { formatLength } from "@lamella/geometry";
import { ANNOTATION_SPACE } from "@lamella/scene";
import { IconEye, IconEyeOff } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { CommandButton, PanelSection, SliderRow, SwitchRow, UntransformedButton, useStore } from "../../viewer";
import type { Selection } from "./selection";

/** The skeleton's place among the layers. */
export function SkeletonSection({ selection }: { selection: Selection }): ReactNode {
  const { nodeSize, clippingDistance, centerOnNewNode } = useStore(selection.settings);
  const { size } = selection.hiddenTrees;
  const Eye = size > 0 && size === selection.skeleton.trees.size ? IconEyeOff : IconEye;
  return (
    <PanelSection
      title="Skeleton"
      actions={<UntransformedButton name={ANNOTATION_SPACE} label="the skeleton" />}
      lead={
        <CommandButton id="trees.toggle">
          <Eye size={15} />
        </CommandButton>
      }
    >
      <SliderRow
        label="Node size"
        min={2}
        max={20}
        step={1}
        value={nodeSize}
        onChange={(value) => selection.change({ nodeSize: value })}
      />
      <SliderRow
        label="Clipping"
        min={0}
        max={8}
        step={0.05}
        value={Math.log10(clippingDistance)}
        text={formatLength(Number(clippingDistance.toPrecision(2)), "nanometer")}
        onChange={(exponent) => selection.change({ clippingDistance: 10 ** exponent })}
      />
      <SwitchRow
        label="Centre on each new node"
        checked={centerOnNewNode}
        onChange={(value) => selection.change({ centerOnNewNode: value })}
      />
    </PanelSection>
  );
}
