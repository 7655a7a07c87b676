import type { Fossil, Versioned } from "@lamella/fossil";
import { checkOut } from "./checkout";
import { Lineage } from "./lineage";
import { keys } from "./records";

/** A look-up costs one read per owner, and a restore stores the list of spans. */
const LONGEST = { owners: 8, spans: 256 };
const PUTS_PER_WRITE = 2000;

export const isTooLong = ({ spans, owners }: Lineage): boolean =>
  spans.length > LONGEST.spans || owners.size > LONGEST.owners;

/**
 * Copies all that the span starting at `version` inherits into that version, and then cuts its lineage off. Each copy
 * says what the lineage says anyway, so readers and edits go on, and an interruption does no harm.
 */
export async function flatten(fossil: Fossil, owner: string, version: number): Promise<void> {
  let puts: Versioned[] = [];
  for await (const [name, { value }] of (await Lineage.of(fossil, owner, version)).scan("")) {
    if (puts.push({ key: keys.inherited(owner, name), version, value }) < PUTS_PER_WRITE) continue;
    await fossil.write({ puts });
    puts = [];
  }
  await (await checkOut(fossil, owner, version)).writeSnapshot(fossil, owner, version);
  await fossil.write({ puts: [...puts, keys.lineage(owner).put(version, [])] });
}
