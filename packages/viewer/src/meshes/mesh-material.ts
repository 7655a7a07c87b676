import { DoubleSide, GLSL3, RawShaderMaterial } from "three";

const vertexShader = /* glsl */ `
uniform mat4 modelViewMatrix, projectionMatrix;
uniform mat3 normalMatrix;
in vec3 position, normal;
out vec3 facing;

void main() {
  vec3 turned = normalMatrix * normal;
  facing = turned / max(length(turned), 1e-30);
  gl_Position = projectionMatrix * (modelViewMatrix * vec4(position, 1.0));
}`;

/** One light above and left of the eye. A translucent surface shows most at its rim, like glass. */
const fragmentShader = /* glsl */ `
precision highp float;
uniform vec3 color;
uniform float translucent, glow;
in vec3 facing;
out vec4 pixel;
const vec3 LIGHT = vec3(-0.35, 0.45, 0.82);

void main() {
  vec3 normal = facing / max(length(facing), 1e-6);
  if (normal.z < 0.0) normal = -normal;
  float light = 0.3 + 0.2 * normal.z + 0.5 * max(dot(normal, LIGHT), 0.0);
  vec3 lit = mix(color * light, vec3(1.0), glow);
  pixel = vec4(lit, mix(1.0, 0.16 + 0.3 * pow(1.0 - normal.z, 2.0), translucent));
}`;

export const meshMaterial = (translucent: boolean): RawShaderMaterial =>
  new RawShaderMaterial({
    glslVersion: GLSL3,
    vertexShader,
    fragmentShader,
    uniforms: { color: { value: [0, 0, 0] }, glow: { value: 0 }, translucent: { value: Number(translucent) } },
    side: DoubleSide,
    forceSinglePass: true,
    transparent: translucent,
    depthWrite: !translucent,
  });
