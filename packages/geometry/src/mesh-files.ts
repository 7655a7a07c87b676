import { faceNormal, type TriangleMesh } from "./triangles";
import { norm } from "./vector";

type Part = Uint8Array<ArrayBuffer>;

const LINES_PER_PART = 50_000;

const encode = (text: string): Part => new TextEncoder().encode(text);

function stl(mesh: TriangleMesh, comment: string): Part[] {
  const { positions, indices } = mesh;
  const bytes = new Uint8Array(84 + (indices.length / 3) * 50);
  const view = new DataView(bytes.buffer);
  bytes.set(encode(comment.padEnd(80).slice(0, 80)));
  view.setUint32(80, indices.length / 3, true);
  for (let i = 0, at = 84; i < indices.length; i += 3, at += 50) {
    const normal = faceNormal(mesh, i);
    const length = norm(normal) || 1;
    for (let axis = 0; axis < 3; axis++) {
      view.setFloat32(at + 4 * axis, normal[axis] / length, true);
      for (let corner = 0; corner < 3; corner++) {
        view.setFloat32(at + 12 * (corner + 1) + 4 * axis, positions[3 * indices[i + corner] + axis], true);
      }
    }
  }
  return [bytes];
}

/** In parts, since a string cannot be as long as a large mesh's text. */
function lines(values: Float32Array | Uint32Array, tag: string, show: (value: number) => number): Part[] {
  const parts: Part[] = [];
  for (let start = 0; start < values.length; start += 3 * LINES_PER_PART) {
    let text = "";
    for (let i = start; i < Math.min(values.length, start + 3 * LINES_PER_PART); i += 3) {
      text += `${tag} ${show(values[i])} ${show(values[i + 1])} ${show(values[i + 2])}\n`;
    }
    parts.push(encode(text));
  }
  return parts;
}

const obj = ({ positions, indices }: TriangleMesh, comment: string): Part[] => [
  encode(`# ${comment}\n`),
  // Nine digits tell any two 32-bit floats apart.
  ...lines(positions, "v", (value) => Number(value.toPrecision(9))),
  ...lines(indices, "f", (index) => index + 1),
];

function ply({ positions, indices }: TriangleMesh, comment: string): Part[] {
  const header = [
    "ply",
    "format binary_little_endian 1.0",
    `comment ${comment}`,
    `element vertex ${positions.length / 3}`,
    ...["x", "y", "z"].map((axis) => `property float ${axis}`),
    `element face ${indices.length / 3}`,
    "property list uchar int vertex_indices",
    "end_header\n",
  ];
  const faces = new DataView(new ArrayBuffer((indices.length / 3) * 13));
  for (let i = 0, at = 0; i < indices.length; i += 3, at += 13) {
    faces.setUint8(at, 3);
    for (let corner = 0; corner < 3; corner++) faces.setUint32(at + 1 + 4 * corner, indices[i + corner], true);
  }
  return [encode(header.join("\n")), new Uint8Array(positions.slice().buffer), new Uint8Array(faces.buffer)];
}

const WRITERS = { stl, obj, ply };

export type MeshFormat = keyof typeof WRITERS;
export const MESH_FORMATS = Object.keys(WRITERS) as MeshFormat[];

/** The parts of a file. None of these formats has a field for the unit, so a comment names it. */
export const meshFile = (format: MeshFormat, mesh: TriangleMesh, unit: string): Part[] =>
  WRITERS[format](mesh, `Lamella mesh, unit: ${unit}`);
