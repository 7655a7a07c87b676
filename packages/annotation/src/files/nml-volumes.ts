import type { Action } from "../actions/registry";
import { type Group, groupSchema, metadataEntrySchema, nameSchema } from "../model/values";
import {
  LABEL_DTYPES,
  type LabelDtype,
  layerNameSchema,
  makeSegment,
  type Segment,
  segmentIdSchema,
  segmentSchema,
} from "../model/volume-values";
import { checked, readAdditionalCoordinates, readColor, readMetadataEntry, readVector } from "./nml-values";
import type { XmlElement } from "./xml-reader";

/** What an NML says of a volume layer. It becomes one only with its dataset at hand: see `addDeclaredVolumes`. */
export interface DeclaredVolume {
  readonly name: string;
  /** The inner ZIP with its voxels, beside the NML. */
  readonly location?: string;
  readonly fallbackLayer?: string;
  readonly largestSegmentId?: string;
  readonly mappingName?: string;
  /** This and the next are Lamella's own attributes. */
  readonly erasedIds: string[];
  readonly dtype?: LabelDtype;
  readonly segments: Segment[];
  /** Each before those inside it. */
  readonly groups: Group[];
  /** The file that `location` names, if it came along. */
  archive?: { readonly name: string; readonly bytes: Uint8Array };
}

/** Python writes an id that has passed through a float with `.0`. */
function idIn(element: XmlElement, text: string | undefined): string | undefined {
  const digits = text?.trim().replace(/\.0*$/, "");
  if (!digits) return undefined;
  return segmentIdSchema.safeParse(digits).data ?? element.fail(`"${digits.slice(0, 40)}" is not a segment id`);
}

const ANCHOR = ["anchorPositionX", "anchorPositionY", "anchorPositionZ"] as const;

/** Collects the `<volume>` elements of one NML. */
export class NmlVolumes {
  readonly list: DeclaredVolume[] = [];
  #segmentIds = new Set<string>();

  constructor(private readonly notices: Set<string>) {}

  /** For a `<volume>` and for each element inside it. */
  visit(element: XmlElement): void {
    const volume = this.list.at(-1);
    if (element.name === "volume" || !volume) this.#readVolume(element);
    else if (element.name === "segment") this.#readSegment(element, volume);
    else if (element.name === "group") this.#readGroup(element, volume);
    else if (element.name === "metadataentry" && element.parent?.parent?.name === "segment")
      volume.segments.at(-1)?.metadata.push(checked(element, metadataEntrySchema, readMetadataEntry(element)));
  }

  #readVolume(element: XmlElement): void {
    const text = (attribute: string): string | undefined =>
      checked(element, nameSchema.optional(), element.text(attribute)?.trim() || undefined);
    const name = checked(element, layerNameSchema, text("name") ?? "Volume");
    if (text("editedMappingEdgesLocation"))
      this.notices.add(`The proofreading edits of the layer “${name}” were left out.`);
    this.#segmentIds = new Set();
    this.list.push({
      name,
      location: text("location"),
      fallbackLayer: text("fallbackLayer"),
      largestSegmentId: idIn(element, text("largestSegmentId")),
      mappingName: text("mappingName"),
      erasedIds: (element.text("erasedIds") ?? "")
        .split(/\s+/)
        .flatMap((id) => idIn(element, id) ?? [])
        .sort(),
      dtype: LABEL_DTYPES.find((dtype) => dtype === text("elementClass")),
      segments: [],
      groups: [],
    });
  }

  #readSegment(element: XmlElement, { segments }: DeclaredVolume): void {
    const id = idIn(element, element.text("id")) ?? element.fail("<segment> has no id");
    if (this.#segmentIds.has(id)) this.notices.add("A segment that is listed several times was imported once.");
    if (id === "0") this.notices.add("Segment 0 is the background, and was left off the list.");
    this.#segmentIds.add(id);
    const groupId = element.number("groupId") ?? -1;
    const segment = makeSegment(id, {
      name: element.text("name") || null,
      color: readColor(element) ?? null,
      position: element.number(ANCHOR[0]) === undefined ? null : readVector(element, ANCHOR),
      additionalCoordinates: readAdditionalCoordinates(element),
      groupId: groupId < 0 ? null : groupId,
      visible: element.flag("isVisible") ?? true,
      time: element.number("created") ?? 0,
    });
    segments.push(checked(element, segmentSchema, segment));
  }

  #readGroup(element: XmlElement, { groups }: DeclaredVolume): void {
    const group = readGroup(element);
    if (groups.some(({ id }) => id === group.id)) element.fail(`Group ${group.id} exists already`);
    groups.push(group);
  }
}

export const readGroup = (element: XmlElement): Group =>
  checked(element, groupSchema, {
    id: element.id("id"),
    name: element.text("name") ?? "",
    parentId: element.parent?.name === "group" ? element.parent.id("id") : null,
    expanded: element.flag("isExpanded") ?? true,
  });

/** Fills a new layer's segment list. */
export const declaredListActions = (layerId: string, { groups, segments }: DeclaredVolume): Action[] => [
  ...groups.map((group) => ({ type: "setSegmentGroup" as const, layerId, group })),
  { type: "addSegments", layerId, segments: segments.filter(({ id }) => id !== "0") },
];
