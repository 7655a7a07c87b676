import { AXES, formatLength, magName, unitSymbol } from "@lamella/geometry";
import { worldBounds } from "@lamella/scene";
import { Text } from "@mantine/core";
import type { ReactNode } from "react";
import { useStore, useWorkspace } from "../state/use-workspace";
import { Facts, PanelSection } from "./controls";
import { shortNumber } from "./format";

const times = (parts: readonly unknown[]): string => parts.join(" × ");

export function InfoTab(): ReactNode {
  const { dataset, scene, extension } = useWorkspace();
  const { infoSection } = useStore(extension);
  const { voxelSize, unit } = dataset;
  const { size } = worldBounds({ layers: useStore(scene, (shown) => shown.layers) });
  return (
    <>
      {infoSection}
      <PanelSection title="Dataset">
        {dataset.description && (
          <Text size="xs" style={{ whiteSpace: "pre-line", overflowWrap: "anywhere" }}>
            {dataset.description}
          </Text>
        )}
        <Facts
          facts={{
            Name: dataset.name,
            "Voxel size": `${times(voxelSize.map(shortNumber))} ${unitSymbol(unit)}`,
            Voxels: times(size.map(Math.round)),
            Extent: times(AXES.map((axis) => formatLength(size[axis] * voxelSize[axis], unit))),
          }}
        />
      </PanelSection>
      {dataset.layers.map(({ name, category, dtype, channels, boundingBox, mags, dataFormat, largestSegmentId }) => (
        <PanelSection key={name} title={`Layer ${name}`}>
          <Facts
            facts={{
              Type: `${category === "color" ? "Image" : "Segmentation"}, ${channels > 1 ? times([channels, dtype]) : dtype}`,
              Voxels: times(boundingBox.size),
              From: boundingBox.topLeft.some(Boolean) ? boundingBox.topLeft.join(", ") : undefined,
              Mags: mags.map((mag) => magName(mag).replaceAll("-", "\u2011")).join(", "),
              Format: dataFormat,
              "Largest id": largestSegmentId,
            }}
          />
        </PanelSection>
      ))}
    </>
  );
}
