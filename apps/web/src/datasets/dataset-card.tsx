import { annotationPath, datasetPath } from "@lamella/contracts";
import { uniteBoxes, unitSymbol } from "@lamella/geometry";
import { Badge, Button, Card, Center, Group, Image, Loader, Stack, Text, Title } from "@mantine/core";
import { IconAlertTriangle, IconPhotoOff } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTRPC } from "../api/client";
import { PrecomputeButton } from "../meshes/precompute-button";
import { notifyFailure } from "../shell/notify";
import type { ListedDataset } from "./router";

type ReadyDataset = Extract<ListedDataset, { status: "ready" }>;

const PICTURE_HEIGHT = 190;
const SHOWN_LAYERS = 4;

function NoPicture({ children }: { children: ReactNode }): ReactNode {
  return (
    <Center h={PICTURE_HEIGHT} bg="var(--mantine-color-default-hover)" c="dimmed">
      {children}
    </Center>
  );
}

function Thumbnail({ dataset }: { dataset: ReadyDataset }): ReactNode {
  // Every refresh of the list brings a new grant, which must not load the picture again.
  const [source] = useState(`/data/datasets/${dataset.id}/thumbnail?grant=${dataset.grant}`);
  const [hasFailed, setFailed] = useState(false);
  if (hasFailed)
    return (
      <NoPicture>
        <IconPhotoOff size={32} title="No thumbnail" />
      </NoPicture>
    );
  return <Image src={source} alt="" h={PICTURE_HEIGHT} bg="black" onError={() => setFailed(true)} />;
}

function Heading({ dataset }: { dataset: ListedDataset }): ReactNode {
  return (
    <>
      <Title order={2} size="h5">
        {dataset.name}
      </Title>
      {dataset.description && (
        <Text size="sm" c="dimmed" lineClamp={3} title={dataset.description}>
          {dataset.description}
        </Text>
      )}
    </>
  );
}

function Facts({ dataset: { layers, voxelSize, unit } }: { dataset: ReadyDataset }): ReactNode {
  const { size } = layers.map(({ boundingBox }) => boundingBox).reduce(uniteBoxes);
  return (
    <>
      <Text size="xs" c="dimmed">
        {size.join(" × ")} voxels of{" "}
        <span style={{ display: "inline-block" }}>
          {voxelSize.map((length) => Number(length.toPrecision(4))).join(" × ")} {unitSymbol(unit)}
        </span>
      </Text>
      <Group gap={4}>
        {layers.slice(0, SHOWN_LAYERS).map(({ name, category, dtype }) => (
          <Badge key={name} variant="default" radius="sm" tt="none" fw={500} title={`${name}: ${category}, ${dtype}`}>
            {name}
          </Badge>
        ))}
        {layers.length > SHOWN_LAYERS && (
          <Text size="xs" c="dimmed">
            and {layers.length - SHOWN_LAYERS} more
          </Text>
        )}
      </Group>
    </>
  );
}

function Ready({ dataset }: { dataset: ReadyDataset }): ReactNode {
  const creation = useMutation(
    useTRPC().annotations.create.mutationOptions({
      onSuccess: ({ id }) => window.location.assign(annotationPath(id)),
      onError: (error) => notifyFailure("No annotation was made", error),
    }),
  );
  return (
    <>
      <a href={datasetPath(dataset)} tabIndex={-1} aria-label={`Thumbnail of ${dataset.name}`}>
        <Thumbnail key={JSON.stringify(dataset.layers)} dataset={dataset} />
      </a>
      <Stack gap={6} px="md" py="sm" flex={1}>
        <Heading dataset={dataset} />
        <Facts dataset={dataset} />
      </Stack>
      <Group gap="xs" wrap="nowrap" px="md" pb="md">
        <Button component="a" href={datasetPath(dataset)} variant="default" aria-label={`View ${dataset.name}`}>
          View
        </Button>
        <Button
          flex={1}
          aria-label={`New annotation on ${dataset.name}`}
          loading={creation.isPending}
          onClick={() => creation.mutate({ datasetId: dataset.id })}
        >
          New annotation
        </Button>
      </Group>
      <PrecomputeButton dataset={dataset} />
    </>
  );
}

function NotReady({ dataset }: { dataset: Exclude<ListedDataset, ReadyDataset> }): ReactNode {
  const isPending = dataset.status === "pending";
  return (
    <>
      <NoPicture>{isPending ? <Loader /> : <IconAlertTriangle size={32} />}</NoPicture>
      <Stack gap={6} px="md" py="sm">
        <Heading dataset={dataset} />
        <Text size="sm" c={isPending ? undefined : "var(--mantine-color-error)"}>
          {dataset.reason}
        </Text>
      </Stack>
    </>
  );
}

export function DatasetCard({ dataset }: { dataset: ListedDataset }): ReactNode {
  return (
    <Card component="li" withBorder padding={0} bg="var(--mantine-color-body)" style={{ overflowWrap: "anywhere" }}>
      {dataset.status === "ready" ? <Ready dataset={dataset} /> : <NotReady dataset={dataset} />}
    </Card>
  );
}
