import type { RowFormat } from "./instance-rows";

/** A row's `style` is 0 if it is not drawn. `rgb` is 0xRRGGBB, which a float holds exactly. */
export const NODE_ROW: RowFormat = { center: 3, rgb: 1, style: 1 };
export const EDGE_ROW: RowFormat = { start: 3, end: 3, rgb: 1, style: 1 };

export const Style = { shown: 1, active: 2, branchPoint: 4, commented: 8 } as const;

const SHARED = /* glsl */ `
uniform mat4 modelViewMatrix, projectionMatrix;
uniform vec2 paneSize;
in vec3 position;
in float rgb, style;
flat out vec3 color;
const vec4 NOWHERE = vec4(2.0, 2.0, 2.0, 1.0);

vec3 unpacked() { return vec3((ivec3(rgb) >> ivec3(16, 8, 0)) & 255) / 255.0; }
`;

/** How much of a device pixel at `reach` lies within `limit`, both in CSS pixels. */
const WITHIN = /* glsl */ `
float within(float reach, float limit) { return clamp((limit - reach) * pixelRatio + 0.5, 0.0, 1.0); }`;

export const NODE_SHADERS = {
  vertexShader: /* glsl */ `${SHARED}
    uniform float nodeSize, halfSlice;
    in vec3 center;
    out vec2 offset;
    flat out float radius, alpha;
    flat out int flags;

    void main() {
      flags = int(style);
      color = unpacked();
      radius = nodeSize / 2.0 + ((flags & ${Style.active | Style.branchPoint | Style.commented}) == 0 ? 0.0 : 1.5);
      offset = position.xy * (radius + ((flags & ${Style.active}) == 0 ? 2.0 : 5.0));
      vec4 seen = modelViewMatrix * vec4(center, 1.0);
      alpha = abs(seen.z) <= halfSlice ? 1.0 : 0.55;
      gl_Position = flags == 0 ? NOWHERE : projectionMatrix * seen + vec4(2.0 * offset / paneSize, 0.0, 0.0);
    }`,
  fragmentShader: /* glsl */ `
    precision highp float;
    uniform float pixelRatio;
    in vec2 offset;
    flat in vec3 color;
    flat in float radius, alpha;
    flat in int flags;
    out vec4 pixel;

    ${WITHIN}

    void main() {
      float reach = (flags & ${Style.branchPoint}) == 0 ? length(offset) : max(abs(offset.x), abs(offset.y));
      vec3 shade = color * within(reach, radius);
      float outer = radius + 1.0;
      if ((flags & ${Style.commented}) != 0) shade = mix(shade, vec3(1.0), within(length(offset), radius * 0.45));
      if ((flags & ${Style.active}) != 0) {
        shade += within(reach, radius + 3.2) - within(reach, radius + 1.2);
        outer = radius + 4.0;
      }
      pixel = vec4(shade, alpha * within(reach, outer));
    }`,
};

export const EDGE_SHADERS = {
  vertexShader: /* glsl */ `${SHARED}
    uniform float edgeWidth;
    in vec3 start, end;
    out float side;

    void main() {
      color = unpacked();
      vec4 from = projectionMatrix * (modelViewMatrix * vec4(start, 1.0));
      vec4 to = projectionMatrix * (modelViewMatrix * vec4(end, 1.0));
      vec2 along = (to.xy - from.xy) * paneSize;
      along /= max(length(along), 1e-6);
      side = position.y * (edgeWidth / 2.0 + 1.5);
      vec2 shift = 2.0 * side * vec2(-along.y, along.x) / paneSize;
      gl_Position = style == 0.0 ? NOWHERE : (position.x < 0.0 ? from : to) + vec4(shift, 0.0, 0.0);
    }`,
  fragmentShader: /* glsl */ `
    precision highp float;
    uniform float edgeWidth, pixelRatio;
    in float side;
    flat in vec3 color;
    out vec4 pixel;

    ${WITHIN}

    void main() {
      // A dark rim keeps the edge visible on tissue of any colour.
      float core = within(abs(side), edgeWidth / 2.0);
      float alpha = max(core, 0.45 * within(abs(side), edgeWidth / 2.0 + 1.0));
      pixel = vec4(color * core / max(alpha, 1e-3), alpha);
    }`,
};
