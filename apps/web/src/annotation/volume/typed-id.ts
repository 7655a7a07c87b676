import { refuse, requireFittingId, type VolumeHeader } from "@lamella/annotation";

/** Reads a segment id as people type and paste it, also with its digits in groups of three. */
export function readTypedId(text: string, layer: VolumeHeader): bigint {
  const bare = text.normalize("NFKC").trim();
  const id = /^(\d+|\d{1,3}([ ,']\d{3})+)$/.test(bare) ? BigInt(bare.replace(/\D/g, "")) : 0n;
  if (id === 0n) refuse(`“${bare}” is not a segment id: give a whole number above 0`);
  requireFittingId(layer, id);
  return id;
}
