import { copyBlock } from "@lamella/formats/node";
import { allocateVoxels, type Box, type Vec3, type Voxels, valuesOf } from "@lamella/geometry";
import type { Annotation } from "../model/annotation";
import type { VolumeHeader } from "../model/volume-values";
import { bucketBox, bucketsIn, type LabelAddress } from "../volume/addresses";
import { type FallbackVoxels, readComposed } from "../volume/compose";

const BUCKETS_PER_READ = 256;

const blockOf = ({ topLeft: origin, size: shape }: Box, data: Voxels["data"]): Parameters<typeof copyBlock>[0] => ({
  origin,
  shape,
  strides: [1, shape[0], shape[0] * shape[1]],
  data,
});

/** A box of a volume layer as it is seen. The box counts voxels of the mag at `level`. */
export async function readVolumeBox(
  annotation: Annotation,
  layer: VolumeHeader,
  { box, ...place }: Pick<LabelAddress, "level" | "at"> & { box: Box },
  fallback: Pick<FallbackVoxels, "buckets">,
): Promise<Voxels> {
  const voxels = allocateVoxels(box, layer.dtype);
  const unit: Vec3 = [1, 1, 1];
  for (const positions = [...bucketsIn(box, unit)]; positions.length > 0; ) {
    const addresses = positions
      .splice(0, BUCKETS_PER_READ)
      .map((position) => ({ layerId: layer.id, position, ...place }));
    for (const [index, bytes] of (await readComposed(annotation, layer, addresses, fallback)).entries())
      if (bytes)
        copyBlock(
          blockOf(bucketBox(unit, addresses[index].position), valuesOf(layer.dtype, bytes)),
          blockOf(box, voxels.data),
        );
  }
  return voxels;
}
