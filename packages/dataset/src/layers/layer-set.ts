import type { Voxels } from "@lamella/geometry";
import { Layer, LayerError, type LayerOptions } from "./layer";
import type { UserVoxels, VolumetricLayer } from "./volumetric";
import { type IndexingOptions, resolveIndex, type UserVolumetricIndex, type VolumetricIndex } from "./volumetric-index";

/** By member. What is written holds only the names that were given. */
export type SetData<Name extends string> = Record<Name, Voxels>;

export type LayerSet<Name extends string> = Layer<
  VolumetricIndex,
  SetData<Name>,
  UserVolumetricIndex,
  Partial<Record<Name, UserVoxels>>
>;

export interface LayerSetOptions<Name extends string>
  extends LayerOptions<VolumetricIndex, SetData<Name>>,
    IndexingOptions {}

/** Several layers under one index. Members keep their processors and data resolution; the set resolves the index. */
export function buildLayerSet<Name extends string>(
  layers: Readonly<Record<Name, VolumetricLayer>>,
  options: LayerSetOptions<NoInfer<Name>> = {},
): LayerSet<Name> {
  const members = new Map<string, VolumetricLayer>(Object.entries(layers));
  function writable(name: string): VolumetricLayer {
    const member = members.get(name);
    if (!member)
      throw new LayerError(`The layer set has no member "${name}". It has ${[...members.keys()].join(", ")}`);
    if (member.readonly) throw new LayerError(`The member "${name}" of the layer set is read-only`);
    return member;
  }
  const byName = (entries: readonly (readonly [string, Voxels])[]): SetData<Name> =>
    Object.fromEntries(entries) as SetData<Name>;

  return new Layer<VolumetricIndex, SetData<Name>, UserVolumetricIndex, Partial<Record<Name, UserVoxels>>>(
    {
      name: "The layer set",
      read: async (index) =>
        byName(
          await Promise.all(
            Array.from(members, async ([name, layer]) => [name, await layer.readWithProcs(index)] as const),
          ),
        ),
      async write(index, data) {
        // Every name is checked before anything is written.
        const writes = Object.entries<Voxels>(data).map(([name, voxels]) => [writable(name), voxels] as const);
        for (const [member, voxels] of writes) await member.writeWithProcs(index, voxels);
      },
    },
    {
      convertIndex: (index) => resolveIndex(index, options),
      convertData(data, index) {
        const given = Object.entries<UserVoxels | undefined>(data).flatMap(([name, values]) =>
          values === undefined ? [] : [[name, values] as const],
        );
        // A processor may rename what it is given, so a name need be a member's only if the values are bare.
        const isBare = (values: UserVoxels): boolean => typeof values !== "object" || !("box" in values);
        return byName(
          given.map(([name, values]) => [
            name,
            isBare(values) ? writable(name).frontend.convertData(values, index) : (values as Voxels),
          ]),
        );
      },
    },
    options,
  );
}
