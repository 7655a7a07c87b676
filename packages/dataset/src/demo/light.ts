// A second image of the demo's tissue, as a light microscope might take it after the sample was turned and has shrunk unevenly.
import { storedOfStep } from "@lamella/formats/node";
import {
  add,
  type Box,
  boxCenter,
  boxContains,
  chainAffines,
  divide,
  floor,
  multiply,
  perAxis,
  product,
  rotationAbout,
  scale,
  scaling,
  type TransformStep,
  transformOf,
  translation,
  type Vec3,
} from "@lamella/geometry";
import type { Dataset } from "../dataset";
import type { MagView } from "../mag-view";

const BOX: Box = { topLeft: [0, 0, 0], size: [160, 160, 48] };
/** The share of the tissue that it spans, so that it lies within that although it is turned. */
const COVERED: Vec3 = [0.7, 0.7, 0.9];
/** One cell in so many glows. */
const STAINED = 11;

function stepsOnto(tissue: Box, voxelSize: Vec3): TransformStep[] {
  const matrix = [
    translation(scale(boxCenter(BOX), -1)),
    scaling(multiply(divide(tissue.size, BOX.size), COVERED)),
    rotationAbout(2, 25, voxelSize),
    translation(boxCenter(tissue)),
  ].reduce(chainAffines);
  const corners = Array.from({ length: 8 }, (_, at) => perAxis((axis) => ((at >> axis) & 1) * tissue.size[axis]));
  const [source, target] = [boxCenter(tissue), add(boxCenter(tissue), [36, -24, 4])].map((own) => [...corners, own]);
  return [
    { type: "affine", matrix },
    { type: "thinPlateSpline", source, target, voxelSize },
  ];
}

/** Each value becomes a weighted mean with its neighbours at a distance of `stride`. */
const blurred = (values: Uint8Array, stride: number): Uint8Array =>
  values.map((own, at) => ((values[at - stride] ?? 0) + 2 * own + (values[at + stride] ?? 0)) >> 2);

export async function addLightLayer(dataset: Dataset, cells: MagView): Promise<void> {
  const steps = stepsOnto(cells.layer.boundingBox, dataset.voxelSize);
  const [toTissue, { data: ids, box }] = [transformOf(steps), await cells.read()];
  const [[width, height], { size }] = [BOX.size, box];
  const glow = new Uint8Array(product(BOX.size)).map((_, at) => {
    const center: Vec3 = [
      (at % width) + 0.5,
      (Math.floor(at / width) % height) + 0.5,
      Math.floor(at / width / height) + 0.5,
    ];
    const [x, y, z] = floor(divide(toTissue.apply(center), cells.mag));
    const id = boxContains(box, [x, y, z]) ? Number(ids[(z * size[1] + y) * size[0] + x]) : 0;
    return id > 0 && id % STAINED === 0 ? 150 + (id % 100) : 0;
  });
  const layer = await dataset.addLayer("light", {
    category: "color",
    dtypePerChannel: "uint8",
    boundingBox: BOX,
    coordinateTransformations: steps.map(storedOfStep),
    defaultViewConfiguration: { color: [0, 255, 80], alpha: 45 },
  });
  await (await layer.addMag(1)).write([1, width, width * height].reduce(blurred, glow));
}
