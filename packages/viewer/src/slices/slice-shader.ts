import { type Dtype, dtypeBytes } from "@lamella/geometry";
import type { LayerShader, LayerSource } from "@lamella/scene";
import { ALL_ZERO, FAILED, HAS_VOXELS, SHIFT_BIT } from "./page-table";
import { SEGMENT_MARKS_GLSL } from "./segment-marks";

export const SLICE_VERTEX_SHADER = /* glsl */ `
uniform mat4 modelViewMatrix, projectionMatrix;
in vec3 position, inLayer;
out vec3 voxel;

void main() {
  voxel = inLayer;
  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
}`;

/** A texel's `bits` as a 64-bit integer: low word, high word. */
function idOf(dtype: Dtype): string {
  if (dtype.endsWith("64")) return "bits.rg";
  if (!dtype.startsWith("int")) return "uvec2(bits.r, 0u)";
  const unused = 32 - 8 * dtypeBytes(dtype);
  return `uvec2(ivec2(int(bits.r << ${unused})) >> ivec2(${unused}, 31))`;
}

/** A texel's `bits` as one number, or three. */
function numberOf({ dtype, channel }: LayerSource): string {
  if (channel === "rgb") return "vec3(bits.rgb)";
  if (dtype === "float32") return "uintBitsToFloat(bits.r)";
  if (dtype === "float64") return "fromDouble(bits.rg)";
  if (dtype === "uint64") return "fromUnsigned(bits.rg)";
  if (dtype === "int64") return "bits.g >> 31 == 0u ? fromUnsigned(bits.rg) : -fromUnsigned(~bits.rg) - 1.0";
  return dtype.startsWith("int") ? `float(int(${idOf(dtype)}.x))` : "float(bits.r)";
}

/** Each defines `shade`, which gives a premultiplied colour, whether or not the bucket has `arrived`. */
const SHADERS: Record<LayerShader["type"], (source: LayerSource) => string> = {
  intensity: (source) => /* glsl */ `
    uniform vec3 color;
    uniform vec2 range;
    uniform float gamma, inverted;
    const vec4 WAITING = vec4(0.09, 0.09, 0.1, 0.0);

    float fromUnsigned(uvec2 words) { return float(words.y) * 4294967296.0 + float(words.x); }

    float fromDouble(uvec2 words) {
      int exponent = int((words.y >> 20) & 2047u) - 1023 + 127;
      uint mantissa = ((words.y & 1048575u) << 3) | (words.x >> 29);
      return uintBitsToFloat((words.y & 2147483648u) | (uint(clamp(exponent, 0, 255)) << 23) | mantissa);
    }

    vec4 shade(uvec4 bits, bool arrived) {
      vec3 brightness = (vec3(${numberOf(source)}) - range.x) / range.y;
      // A comparison with NaN is false, so NaN shows as the darkest value.
      brightness = mix(vec3(0.0), min(brightness, 1.0), greaterThan(brightness, vec3(0.0)));
      brightness = abs(inverted - brightness);
      if (gamma != 1.0) brightness = pow(brightness, vec3(gamma));
      return (arrived ? vec4(brightness * color, 1.0) : WAITING) * opacity;
    }`,
  segments: (source) => /* glsl */ `
    uniform uvec2 hovered, activeId;
    ${SEGMENT_MARKS_GLSL}

    uvec2 idAt(vec3 at, uvec4 bits) { return drafted(${idOf(source.dtype)}, at); }

    vec4 shade(uvec4 bits, bool arrived) {
      uvec2 id = idAt(voxel, bits);
      float alpha = id == hovered ? min(1.0, opacity + 0.2) : opacity;
    #if HAS_OUTLINE
      // Derivatives tell of the neighbours in this pixel's block of 2 × 2, and one look across its corner of the others.
      vec2 outward = vec2(ivec2(gl_FragCoord.xy) & 1) * 2.0 - 1.0;
      vec3 beside = voxel + dFdx(voxel) * outward.x + dFdy(voxel) * outward.y;
      uint entry = entryAt(beside);
      bool isEdge = fwidth(float(id == activeId)) > 0.0;
      isEdge = isEdge || (entry != 0u && idAt(beside, bitsAt(beside, entry)) != id);
      if (id == activeId && isEdge && opacity > 0.0) alpha = 1.0;
    #endif
      vec4 look = lookOf(id);
      return id == uvec2(0u) ? vec4(0.0) : vec4(look.rgb, 1.0) * look.a * alpha;
    }`,
};

/** `voxel` and the box count voxels of the shown mag from the page table's first, which keeps floats exact. */
export const sliceFragmentShader = (source: LayerSource, shader: LayerShader): string => /* glsl */ `
precision highp float;
precision highp int;
uniform highp usampler3D pages, atlas;
uniform ivec3 tableOrigin, tableSize;
uniform vec3 boxStart, boxEnd;
uniform float opacity, covers;
in vec3 voxel;
out vec4 pixel;

uint entryAt(vec3 at) {
  ivec3 wanted = ivec3(floor(at)) >> 5;
  ivec3 page = clamp(wanted, ivec3(0), tableSize - 1);
  return page == wanted ? texelFetch(pages, page, 0).r : 0u;
}

uvec4 bitsAt(vec3 at, uint entry) {
  ivec3 place = (ivec3(entry) >> ivec3(0, 4, 8)) & ivec3(15, 15, 63);
  ivec3 shift = (ivec3(entry >> ${SHIFT_BIT}) >> ivec3(0, 5, 10)) & 31;
  uvec4 bits = texelFetch(atlas, place * 32 + (((ivec3(floor(at)) + tableOrigin) >> shift) & 31), 0);
  return (entry & ${HAS_VOXELS}u) == 0u ? uvec4(0u) : bits;
}
${SHADERS[shader.type](source)}

void main() {
  uint entry = entryAt(voxel);
  pixel = shade(bitsAt(voxel, entry), (entry & ${HAS_VOXELS + ALL_ZERO}u) != 0u);
  // Only now, since derivatives are undefined beside a discarded pixel.
  if (any(lessThan(voxel, boxStart)) || any(greaterThanEqual(voxel, boxEnd))) discard;
  pixel.a *= covers;
  if (entry >= ${FAILED}u && (int(gl_FragCoord.x + gl_FragCoord.y) & 15) < 4) pixel = vec4(0.6, 0.12, 0.12, 0.8);
}`;
