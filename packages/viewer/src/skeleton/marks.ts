import { DoubleSide, GLSL3, Mesh, RawShaderMaterial } from "three";
import { InstanceRows, type RowFormat } from "./instance-rows";

/** Draws nodes, or edges. */
export class Marks {
  readonly material: RawShaderMaterial;
  readonly mesh: Mesh;
  /** The rows that one pane shows, gathered anew for each. */
  private readonly cut: InstanceRows;

  constructor(format: RowFormat, shaders: { vertexShader: string; fragmentShader: string }) {
    const look = { transparent: true, depthTest: false, depthWrite: false, side: DoubleSide, forceSinglePass: true };
    this.material = new RawShaderMaterial({ ...shaders, ...look, glslVersion: GLSL3 });
    this.mesh = Object.assign(new Mesh(undefined, this.material), { frustumCulled: false, matrixAutoUpdate: false });
    this.cut = new InstanceRows(format);
  }

  /** The rows that `list` adds. They last until the next call. */
  gather(list: (add: (row: ArrayLike<number>) => void) => void): InstanceRows {
    this.cut.count = 0;
    list((row) => this.cut.write(this.cut.count, row));
    return this.cut;
  }

  setUniforms(values: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(values)) this.material.uniforms[name] = { value };
  }

  release(): void {
    this.cut.release();
    this.material.dispose();
  }
}
