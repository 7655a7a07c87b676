import { columnOf, depthAt, MAX_MASK_CELLS, type Mask, type Sheet, spreadOf } from "@lamella/annotation";
import { type Mag, perAxis, type Vec3 } from "@lamella/geometry";
import { DataTexture, RedIntegerFormat, RGBAIntegerFormat, UnsignedByteType, UnsignedIntType } from "three";
import { HASH_GLSL, hashOf, SEGMENT_COLOR_GLSL, wordsOf } from "./segment-color";

/** Voxels that show as `id` although the layer's buckets do not say so yet. */
export interface DraftPaint {
  readonly sheet: Sheet;
  readonly mask: Mask;
  readonly id: bigint;
  /** Only voxels that show this id change. */
  readonly onlyOver?: bigint;
}

/** How the segments of one layer look. Give a new map, set or list for each change. */
export interface SegmentView {
  /** Red, green and blue from 0 to 1, in place of the colour that the id gives. */
  readonly colors: ReadonlyMap<bigint, Vec3>;
  readonly hidden: ReadonlySet<bigint>;
  /** It is drawn with an outline. */
  readonly active: bigint | undefined;
  /** Oldest first. If there are too many, the newest show. */
  readonly drafts: readonly DraftPaint[];
}

export const PLAIN_SEGMENTS: SegmentView = { colors: new Map(), hidden: new Set(), active: undefined, drafts: [] };

const MAX_DRAFTS = 8;
/** The shader knows only flat sheets, so the draft of a bent one shows through all slices. */
const ANY_DEPTH = 1e6;
/** Both textures are lists, folded into rows of this length. */
const ROW = 4096;
/** An entry of the table is an id's two words, and a word with 24 bits of colour and these flags. */
const HAS_COLOR = 1 << 24;
const HIDDEN = 1 << 25;

function listTexture(data: Uint8Array | Uint32Array): DataTexture {
  const texture =
    data instanceof Uint8Array
      ? new DataTexture(data, ROW, data.length / ROW, RedIntegerFormat, UnsignedByteType)
      : new DataTexture(data, ROW, data.length / ROW / 4, RGBAIntegerFormat, UnsignedIntType);
  texture.internalFormat = data instanceof Uint8Array ? "R8UI" : "RGBA32UI";
  texture.needsUpdate = true;
  return texture;
}

const powerOfTwoFor = (count: number): number => 2 ** Math.ceil(Math.log2(Math.max(ROW, count)));

/** A hash table, at most half full, in which an entry that finds its slot taken goes to the next. */
export function segmentTable({ colors, hidden }: SegmentView): { table: Uint32Array; shift: number } {
  const slots = powerOfTwoFor(2 * (colors.size + hidden.size));
  const [table, shift] = [new Uint32Array(4 * slots), 32 - Math.log2(slots)];
  const enter = (id: bigint, bits: number): void => {
    const [low, high] = wordsOf(id);
    let at = 4 * (hashOf(id) >>> shift);
    while (table[at + 2] !== 0 && (table[at] !== low || table[at + 1] !== high)) at = (at + 4) % table.length;
    table.set([low, high, table[at + 2] | bits], at);
  };
  for (const [id, color] of colors) {
    const [red, green, blue] = color.map((part) => Math.round(part * 255));
    enter(id, HAS_COLOR | red | (green << 8) | (blue << 16));
  }
  for (const id of hidden) enter(id, HIDDEN);
  return { table, shift };
}

/** What the GPU holds of one layer's `SegmentView`. */
export class SegmentMarks {
  private view = PLAIN_SEGMENTS;
  private table: { readonly texture: DataTexture; readonly shift: number } | undefined;
  private masks: DataTexture | undefined;
  private drafts: (DraftPaint & { readonly offset: number })[] = [];

  update(view: SegmentView): void {
    if (!this.table || view.colors !== this.view.colors || view.hidden !== this.view.hidden) {
      const { table, shift } = segmentTable(view);
      this.table?.texture.dispose();
      this.table = { texture: listTexture(table), shift };
    }
    if (!this.masks || view.drafts !== this.view.drafts) this.packDrafts(view.drafts);
    this.view = view;
  }

  /** The shader leaves out what is not in use. Without a GPU, even a branch that no pixel takes costs its full time. */
  get defines(): Record<string, number> {
    const { active, colors, hidden } = this.view;
    return {
      HAS_OUTLINE: Number(Boolean(active)),
      HAS_TABLE: Number(colors.size + hidden.size > 0),
      DRAFTS: [0, 2, MAX_DRAFTS].find((room) => room >= this.drafts.length) ?? MAX_DRAFTS,
    };
  }

  /** For a pass whose voxels are those of `mag`, counted from `origin`. */
  uniforms(mag: Mag, origin: Vec3): Record<string, unknown> {
    const matrices = new Float32Array(16 * MAX_DRAFTS);
    const planes = new Float32Array(4 * MAX_DRAFTS);
    const [rects, ids] = [new Int32Array(4 * MAX_DRAFTS), new Uint32Array(4 * MAX_DRAFTS)];
    for (const [index, { sheet, mask, id, onlyOver, offset }] of this.drafts.entries()) {
      // Counting from the mask's corner keeps the floats small.
      const corner = [mask.left, mask.top, columnOf(sheet, mask.left, mask.top)[0]];
      const ratio = perAxis((axis) => mag[axis] / sheet.mag[axis]);
      for (const [row, axis] of sheet.axes.entries()) {
        matrices[16 * index + 4 * axis + row] = ratio[axis];
        matrices[16 * index + 12 + row] = origin[axis] * ratio[axis] - corner[row];
      }
      const depth = depthAt(sheet, mask.left + 0.5, mask.top + 0.5) - corner[2];
      planes.set([...sheet.slope, depth, sheet.bend ? ANY_DEPTH : spreadOf(sheet)], 4 * index);
      rects.set([mask.width, mask.height, offset, Number(onlyOver !== undefined)], 4 * index);
      ids.set([...wordsOf(id), ...wordsOf(onlyOver ?? 0n)], 4 * index);
    }
    const { active, colors, hidden } = this.view;
    return {
      activeId: wordsOf(active ?? 0n),
      segmentTable: this.table?.texture,
      tableShift: this.table?.shift,
      mostProbes: colors.size + hidden.size,
      draftMasks: this.masks,
      toDraft: matrices,
      draftPlane: planes,
      draftRect: rects,
      draftIds: ids,
    };
  }

  release(): void {
    this.table?.texture.dispose();
    this.masks?.dispose();
    [this.table, this.masks] = [undefined, undefined];
  }

  private packDrafts(drafts: readonly DraftPaint[]): void {
    let length = 0;
    this.drafts = [];
    for (const draft of drafts.slice(-MAX_DRAFTS).reverse()) {
      if (length + draft.mask.cells.length > MAX_MASK_CELLS) break;
      this.drafts.unshift({ ...draft, offset: length });
      length += draft.mask.cells.length;
    }
    if (this.masks?.image.data?.length !== powerOfTwoFor(length)) {
      this.masks?.dispose();
      this.masks = listTexture(new Uint8Array(powerOfTwoFor(length)));
    }
    for (const { mask, offset } of this.drafts) (this.masks.image.data as Uint8Array).set(mask.cells, offset);
    this.masks.needsUpdate = true;
  }
}

const draftStep = (index: number): string => /* glsl */ `
#if DRAFTS > ${index}
  id = underDraft(id, at, toDraft[${index}], draftPlane[${index}], draftRect[${index}], draftIds[${index}]);
#endif
`;

/** Defines `drafted`, the id that shows at a voxel, and `lookOf`, a segment's colour with 0 as alpha if it is hidden. */
export const SEGMENT_MARKS_GLSL = /* glsl */ `
uniform highp usampler2D segmentTable, draftMasks;
uniform int tableShift, mostProbes;
uniform mat4 toDraft[${MAX_DRAFTS}];
uniform vec4 draftPlane[${MAX_DRAFTS}];
uniform ivec4 draftRect[${MAX_DRAFTS}];
uniform uvec4 draftIds[${MAX_DRAFTS}];
${HASH_GLSL}
${SEGMENT_COLOR_GLSL}

ivec2 folded(int index) { return ivec2(index & ${ROW - 1}, index >> ${Math.log2(ROW)}); }

uvec2 underDraft(uvec2 id, vec3 at, mat4 toCells, vec4 plane, ivec4 rect, uvec4 ids) {
  vec3 cell = floor((toCells * vec4(at, 1.0)).xyz);
  float middle = dot(plane.xy, cell.xy) + plane.z;
  bool isInside = all(greaterThanEqual(cell, vec3(0.0, 0.0, floor(middle - plane.w))))
    && all(lessThanEqual(cell, vec3(vec2(rect.xy) - 1.0, floor(middle + plane.w))));
  uint isSet = texelFetch(draftMasks, folded(isInside ? rect.z + int(cell.y) * rect.x + int(cell.x) : 0), 0).r;
  return isInside && isSet == 1u && (rect.w == 0 || id == ids.zw) ? ids.xy : id;
}

uvec2 drafted(uvec2 id, vec3 at) {
  ${Array.from({ length: MAX_DRAFTS }, (_, index) => draftStep(index)).join("")}
  return id;
}

vec4 lookOf(uvec2 id) {
  uint bits = 0u;
#if HAS_TABLE
  for (int probe = 0; probe < mostProbes; probe++) {
    uint slot = ((hashOf(id) >> tableShift) + uint(probe)) & (0xffffffffu >> tableShift);
    uvec4 entry = texelFetch(segmentTable, folded(int(slot)), 0);
    if (entry.xy == id) bits = entry.z;
    if (entry.xy == id || entry.z == 0u) break;
  }
#endif
  vec3 own = vec3((uvec3(bits) >> uvec3(0u, 8u, 16u)) & 255u) / 255.0;
  return vec4((bits & ${HAS_COLOR}u) == 0u ? segmentColor(id) : own, float((bits & ${HIDDEN}u) == 0u));
}`;
