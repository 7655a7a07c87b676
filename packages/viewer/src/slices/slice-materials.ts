import type { SceneLayer } from "@lamella/scene";
import { CustomBlending, DoubleSide, GLSL3, OneFactor, RawShaderMaterial } from "three";
import { SLICE_VERTEX_SHADER, sliceFragmentShader } from "./slice-shader";

/** Keeps the materials of closed layers, or each step along a further axis would compile their shaders again. */
export class SliceMaterials {
  private readonly spare: RawShaderMaterial[] = [];

  take({ source, shader }: SceneLayer): RawShaderMaterial {
    const fragmentShader = sliceFragmentShader(source, shader);
    const index = this.spare.findIndex((material) => material.fragmentShader === fragmentShader);
    if (index >= 0) return this.spare.splice(index, 1)[0];
    return new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader: SLICE_VERTEX_SHADER,
      fragmentShader,
      side: DoubleSide,
      blending: CustomBlending,
      blendSrc: OneFactor,
    });
  }

  giveBack(material: RawShaderMaterial): void {
    for (const uniform of Object.values(material.uniforms)) uniform.value = null;
    this.spare.push(material);
  }

  release(): void {
    for (const material of this.spare.splice(0)) material.dispose();
  }
}
