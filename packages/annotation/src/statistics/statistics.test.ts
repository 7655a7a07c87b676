import { add, bytesOf, ceil, divide, type Mag, multiply, type Vec3 } from "@lamella/geometry";
import { expect, test } from "vitest";
import { GroupForest } from "../model/group-forest";
import type { VolumeLayer } from "../model/volume-layers";
import { makeSegment } from "../model/volume-values";
import type { VoxelReader } from "../painting/labels";
import { bucketsIn } from "../volume/addresses";
import { statisticsCsv } from "./csv";
import { SegmentMeter, sumOfStatistics, voxelOfSegment } from "./segment-statistics";
import { probesFor, type VoxelEdges } from "./surface";

const ID = 2n ** 60n + 1n;

const edgesOf = ([x, y, z]: Vec3): VoxelEdges => [
  [x, 0, 0],
  [0, y, 0],
  [0, 0, z],
];

/** Around the segment lies one whose id is the same as a float. */
function layerOf(isInside: (x: number, y: number, z: number) => boolean, mag: Mag = [1, 1, 1]): VoxelReader {
  const bucketAt = ([x, y, z]: Vec3) => {
    const values = new BigUint64Array(32 ** 3).fill(ID - 1n);
    for (let at = 0; at < values.length; at++)
      if (isInside(32 * x + (at & 31), 32 * y + ((at >> 5) & 31), 32 * z + (at >> 10))) values[at] = ID;
    return bytesOf(values);
  };
  const box = { topLeft: [0, 0, 0], size: [0, 0, 0] } as const;
  return { dtype: "uint64", box, mags: [mag], read: async (_, positions) => positions.map(bucketAt) };
}

const bucketsWithin = (reach: Vec3) => [
  ...bucketsIn({ topLeft: multiply(reach, [-1, -1, -1]), size: multiply(reach, [2, 2, 2]) }, [1, 1, 1]),
];

test.each([
  { voxelSize: [1, 1, 1], mag: [1, 1, 1] },
  { voxelSize: [4, 4, 40], mag: [2, 2, 1] },
  { voxelSize: [90, 2, 7], mag: [1, 1, 1] },
] as const)("scattered voxels of $voxelSize at mag $mag add up as they do one by one", async ({ voxelSize, mag }) => {
  let seed = 11;
  const random = (range: number) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return (seed % range) - (range >> 1);
  };
  // Clumps about the corners of buckets, of which one lies beyond an empty sheet.
  const clumps: Vec3[] = [
    [0, 0, 0],
    [32, 0, 0],
    [0, 32, 96],
  ];
  const drawn = clumps.flatMap((clump) =>
    Array.from({ length: 2500 }, () => add(clump, [random(23), random(40), random(14)])),
  );
  const keyOf = (x: number, y: number, z: number) => x + 512 * (y + 512 * z);
  const voxels = new Map(drawn.map((voxel) => [keyOf(...voxel), voxel]));
  const reader = layerOf((x, y, z) => voxels.has(keyOf(x, y, z)), mag);
  const buckets = drawn.map(([x, y, z]): Vec3 => [x >> 5, y >> 5, z >> 5]);
  const found = await new SegmentMeter(reader, edgesOf(voxelSize)).measure(ID, [...buckets, [9, 9, 9]]);

  const [low, high] = [Math.min, Math.max].map((pick) =>
    [0, 1, 2].map((axis) => pick(...drawn.map((voxel) => voxel[axis]))),
  );
  const edges = multiply(voxelSize, mag);
  let area = 0;
  for (const probe of probesFor(edgesOf(edges)))
    for (const voxel of voxels.values()) if (!voxels.has(keyOf(...add(voxel, probe.step)))) area += probe.area;
  expect(found).toMatchObject({
    voxelCount: voxels.size,
    volume: voxels.size * edges[0] * edges[1] * edges[2],
    box: {
      topLeft: low.map((first, axis) => first * mag[axis]),
      size: high.map((last, axis) => (last + 1 - low[axis]) * mag[axis]),
    },
  });
  expect(found.surfaceArea / area).toBeCloseTo(1, 9);

  const [x, y, z] = (await voxelOfSegment(reader, ID, [...buckets, [9, 9, 9]])) ?? [];
  expect(voxels.has(keyOf(Number(x) / mag[0], Number(y) / mag[1], Number(z) / mag[2]))).toBe(true);
});

async function measured(voxelSize: Vec3, reach: Vec3, isInside: (x: number, y: number, z: number) => boolean) {
  const [sx, sy, sz] = voxelSize;
  const reader = layerOf((x, y, z) => isInside((x + 0.3) * sx, (y + 0.6) * sy, (z + 0.5) * sz));
  const buckets = bucketsWithin(ceil(divide(reach, voxelSize)));
  return new SegmentMeter(reader, edgesOf(voxelSize)).measure(ID, buckets);
}

const VOXEL_SIZES: Vec3[] = [
  [10, 10, 10],
  [11, 11, 28],
  [4.6, 4.6, 50],
];

test.each(VOXEL_SIZES)("with voxels of %d × %d × %d, a sphere's surface and volume are within 2 %", async (...size) => {
  const radius = 290;
  const { surfaceArea, volume } = await measured(
    size,
    [radius, radius, radius],
    (x, y, z) => x * x + y * y + z * z <= radius ** 2,
  );
  expect(Math.abs(surfaceArea / (4 * Math.PI * radius ** 2) - 1)).toBeLessThan(0.02);
  expect(Math.abs(volume / ((4 / 3) * Math.PI * radius ** 3) - 1)).toBeLessThan(0.02);
});

test.each(VOXEL_SIZES)("with voxels of %d × %d × %d, a cylinder's surface is within 10 %", async (...size) => {
  const [radius, half] = [140, 20 * size[2]];
  const { surfaceArea } = await measured(
    size,
    [radius, radius, half],
    (x, y, z) => x * x + y * y <= radius ** 2 && Math.abs(z) < half,
  );
  expect(Math.abs(surfaceArea / (2 * Math.PI * radius * (radius + 2 * half)) - 1)).toBeLessThan(0.1);
});

test("the pacer sees the work advance, and can end it", async () => {
  const shares: number[] = [];
  const meter = new SegmentMeter(
    layerOf(() => true),
    edgesOf([1, 1, 1]),
  );
  const work = meter.measure(ID, bucketsWithin([1, 1, 1]), (share) => {
    if (share > 0.25) throw new Error("Cancelled");
    return void shares.push(share);
  });
  await expect(work).rejects.toThrow("Cancelled");
  expect(shares).toEqual([0.125, 0.25]);
});

test("the CSV keeps ids exact and text as text, and gives an empty segment no box", () => {
  const groups = new GroupForest();
  groups.set({ id: 3, name: "@glia, µ", parentId: null, expanded: true });
  const metadata = [
    { key: "score", value: -0.5 },
    { key: "tags", value: ["-a", "b"] },
  ];
  const box = { topLeft: [-4, 2, 3], size: [2, 2, 1] } as const;
  const csv = statisticsCsv({ groups, mags: [[2, 2, 1]] } as VolumeLayer, [
    {
      segment: makeSegment(ID, { name: '=1+"2"\nx', groupId: 3, metadata }),
      voxelCount: 1,
      volume: 0.1 + 0.2,
      surfaceArea: 2,
      box,
    },
    { segment: makeSegment(7n), ...sumOfStatistics([]) },
  ]);
  const [header, ...lines] = csv.split("\r\n");
  expect(header).toMatch(/^\ufeffsegmentId,segmentName,.*,boundingBoxSizeZ,"metadata.score","metadata.tags"$/);
  expect(lines).toEqual([
    `1152921504606846977,"'=1+""2""\nx",3,"'@glia, µ","2-2-1",1,0.3,2,-4,2,3,2,2,1,-0.5,"'-a, b"`,
    '7,,,,"2-2-1",0,0,0,,,,,,,,',
    "",
  ]);
});
