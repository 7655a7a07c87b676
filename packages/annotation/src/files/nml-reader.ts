import { add, type LengthUnit, parseUnit, type Vec3 } from "@lamella/geometry";
import { counted } from "../actions/definition";
import { Annotation } from "../model/annotation";
import { colorForId, makeTree } from "../model/defaults";
import {
  metadataEntrySchema,
  type NamedBox,
  namedBoxSchema,
  type StartView,
  textSchema,
  treeSchema,
} from "../model/values";
import { NmlTransforms } from "./nml-transforms";
import {
  checked,
  colorChannel,
  readAdditionalCoordinates,
  readColor,
  readMetadataEntry,
  readVector,
} from "./nml-values";
import { type DeclaredVolume, NmlVolumes, readGroup } from "./nml-volumes";
import { readXml, type XmlElement } from "./xml-reader";

/** What a file says of the dataset that it was made on. */
export interface DatasetReference {
  name?: string;
  id?: string;
  voxelSize?: Vec3;
  unit?: LengthUnit;
}

export interface ImportedAnnotation {
  readonly annotation: Annotation;
  readonly dataset: DatasetReference;
  /** For each NML, its volume layers, which the annotation does not have yet. */
  readonly volumes: DeclaredVolume[][];
  /** What was changed or left out, in sentences for the user. */
  readonly notices: string[];
}

const XYZ = ["x", "y", "z"] as const;
/** KNOSSOS numbers its viewports XY, XZ, ZY, arbitrary, 3D. */
const KNOSSOS_VIEWPORTS = [0, 2, 1, 4, 3];

class NmlReader {
  readonly #annotation = new Annotation();
  readonly #skeleton = this.#annotation.skeleton;
  readonly #dataset: DatasetReference = {};
  readonly #notices = new Set<string>();
  readonly #volumes = new NmlVolumes(this.#notices);
  readonly #transforms = new NmlTransforms();
  /** Steps that refer to nodes or groups, which may stand later in the file. */
  readonly #deferred: [XmlElement, () => void][] = [];
  readonly #boxes: (Omit<NamedBox, "id" | "name"> & { id?: number; name?: string })[] = [];
  #fileTime = 0;
  #branchPointCount = 0;
  #isFromKnossos = false;
  #isZeroBased = false;

  visit(element: XmlElement): void {
    const { name, parent } = element;
    if (!parent && name !== "things") element.fail(`the root element is <${name}>, but that of an NML is <things>`);
    element.attempt(() => {
      if (name === "volume" || enclosing(element, "volume")) this.#volumes.visit(element);
      else if (name === "transform" || name === "correspondence") this.#transforms.visit(element);
      else if (parent?.name === "parameters") this.#readParameter(element);
      else if (name === "node") this.#readNode(element);
      else if (name === "edge") this.#readEdge(element);
      else if (name === "thing") this.#readTree(element);
      else if (name === "comment") this.#readComment(element);
      else if (name === "branchpoint") this.#readBranchPoint(element);
      else if (name === "group") this.#readGroup(element);
      else if (name === "metadataentry") this.#readMetadata(element);
      else if (name === "bookmark") this.#notices.add("Bookmarks were left out.");
    });
  }

  finish(): ImportedAnnotation {
    for (const [element, step] of this.#deferred) element.attempt(step);
    this.#addBoxes();
    if (this.#isFromKnossos) this.#convertFromKnossos();
    this.#undoTransforms();
    const { activeNode } = this.#annotation.properties.startView;
    if (activeNode !== null && !this.#skeleton.hasNode(activeNode)) this.#setView({ activeNode: null });
    return {
      annotation: this.#annotation,
      dataset: this.#dataset,
      volumes: [this.#volumes.list],
      notices: [...this.#notices],
    };
  }

  #setView(changes: Partial<StartView>): void {
    const { properties } = this.#annotation;
    properties.startView = { ...properties.startView, ...changes };
  }

  #readParameter(element: XmlElement): void {
    switch (element.name) {
      case "experiment":
        this.#dataset.name = element.text("name")?.trim() || undefined;
        this.#dataset.id = element.text("datasetId")?.trim() || undefined;
        this.#annotation.properties.description = checked(element, textSchema, element.text("description") ?? "");
        break;
      case "scale":
        this.#readScale(element);
        break;
      case "time":
        this.#fileTime = element.number("ms") ?? 0;
        break;
      case "editposition":
        this.#setView({
          position: readVector(element, XYZ),
          additionalCoordinates: readAdditionalCoordinates(element),
        });
        break;
      case "editrotation":
        this.#setView({ rotation: readVector(element, ["xRot", "yRot", "zRot"]) });
        break;
      case "zoomlevel":
        this.#setView({ zoom: Math.max(0, element.number("zoom") ?? 0) || null });
        break;
      case "activenode":
        this.#setView({ activeNode: element.number("id") ?? null });
        break;
      case "userboundingbox":
      case "taskboundingbox":
        this.#readBox(element);
        break;
      case "createdin":
      case "lastsavedin":
        this.#isFromKnossos = true;
        break;
      case "nodes_0_based":
        this.#isZeroBased = true;
        break;
      case "node_position_numbering":
        this.#isZeroBased = element.number("index_origin") === 0;
    }
  }

  #readScale(element: XmlElement): void {
    const voxelSize = readVector(element, XYZ);
    if (voxelSize.some((length) => length <= 0)) return;
    this.#dataset.voxelSize = voxelSize;
    try {
      this.#dataset.unit = parseUnit(element.text("unit") || "nanometer");
    } catch (error) {
      element.fail((error as Error).message);
    }
  }

  #readBox(element: XmlElement): void {
    const isTask = element.name === "taskboundingbox";
    this.#boxes.push({
      id: element.number("id") === undefined ? undefined : element.id("id"),
      name: checked(element, namedBoxSchema.shape.name.optional(), isTask ? "task bounding box" : element.text("name")),
      topLeft: [element.integer("topLeftX"), element.integer("topLeftY"), element.integer("topLeftZ")],
      size: [element.id("width"), element.id("height"), element.id("depth")],
      color: readColor(element) ?? (isTask ? [0, 1, 0] : [1, 0, 0]),
      visible: element.flag("isVisible") ?? true,
    });
  }

  #addBoxes(): void {
    const { boxes } = this.#annotation;
    let highest = this.#boxes.reduce((most, box) => Math.max(most, box.id ?? 0), 0);
    for (const box of this.#boxes) {
      const id = box.id === undefined || boxes.has(box.id) ? ++highest : box.id;
      boxes.set(id, { ...box, id, name: box.name ?? `user bounding box ${id}` });
    }
  }

  #readTree(element: XmlElement): void {
    const id = element.id("id");
    const tree = makeTree(id, {
      name: element.text("name") ?? element.text("comment") ?? "",
      color: readColor(element) ?? colorForId(id),
      visible: element.flag("isVisible") ?? element.flag("visible") ?? colorChannel(element, "a") !== 0,
      edgesVisible: element.flag("edgesAreVisible") ?? true,
      type: element.text("type")?.toUpperCase() === "AGGLOMERATE" ? "AGGLOMERATE" : "DEFAULT",
    });
    this.#skeleton.addTree(checked(element, treeSchema, tree));
    const groupId = element.number("groupId") ?? -1;
    if (groupId >= 0)
      this.#deferred.push([element, () => this.#skeleton.replaceTree({ ...this.#skeleton.tree(id), groupId })]);
  }

  #readMetadata(element: XmlElement): void {
    const owner = element.parent?.parent;
    if (owner?.name !== "thing") return;
    const entry = checked(element, metadataEntrySchema, readMetadataEntry(element));
    this.#skeleton.tree(owner.id("id")).metadata.push(entry);
  }

  #readNode(element: XmlElement): void {
    const tree = enclosing(element, "thing") ?? element.fail("a <node> stands outside any <thing>");
    this.#skeleton.addNode(
      {
        id: element.id("id"),
        position: [element.requiredNumber("x"), element.requiredNumber("y"), element.requiredNumber("z")],
        radius: element.number("radius") ?? 1,
        rotation: readVector(element, ["rotX", "rotY", "rotZ"]),
        viewport: element.number("inVp") ?? 0,
        mag: element.number("inMag") ?? 0,
        bitDepth: element.number("bitDepth") ?? 0,
        interpolation: element.flag("interpolation") ?? false,
        time: element.number("time") ?? 0,
        additionalCoordinates: readAdditionalCoordinates(element),
      },
      tree.id("id"),
    );
  }

  #readEdge(element: XmlElement): void {
    const edge = [element.id("source"), element.id("target")] as const;
    if (edge.every((id) => this.#skeleton.hasNode(id))) this.#skeleton.addEdge(edge);
    else this.#deferred.push([element, () => this.#skeleton.addEdge(edge)]);
  }

  #readComment(element: XmlElement): void {
    const [nodeId, text] = [element.id("node"), element.text("content") ?? ""];
    const step = (): void => {
      const earlier = this.#skeleton.comments.get(nodeId);
      if (earlier && text && earlier !== text) this.#notices.add("Several comments on one node were joined into one.");
      const joined = [...new Set([earlier, text])].filter(Boolean).join("\n");
      this.#skeleton.setComment(nodeId, checked(element, textSchema, joined));
    };
    this.#deferred.push([element, step]);
  }

  #readBranchPoint(element: XmlElement): void {
    const [nodeId, index] = [element.id("id"), this.#branchPointCount++];
    const step = (): void => {
      const time = element.number("time") ?? this.#fileTime - index;
      const earlier = this.#skeleton.branchPoints.get(nodeId);
      if (earlier !== undefined) this.#notices.add("A branch point that is listed several times was imported once.");
      this.#skeleton.setBranchPoint(nodeId, Math.max(time, earlier ?? time));
    };
    this.#deferred.push([element, step]);
  }

  #readGroup(element: XmlElement): void {
    const group = readGroup(element);
    if (this.#skeleton.groups.get(group.id)) element.fail(`Group ${group.id} exists already`);
    this.#skeleton.groups.set(group);
  }

  #undoTransforms(): void {
    const undo = this.#transforms.undoing(this.#dataset.voxelSize ?? [1, 1, 1]);
    if (!undo) return;
    for (const id of this.#skeleton.nodes.allIds()) {
      const node = this.#skeleton.node(id);
      this.#skeleton.replaceNode({ ...node, position: undo(node.position) });
    }
    const { position } = this.#annotation.properties.startView;
    this.#setView({ position: position && undo(position) });
    const nodes = counted(this.#skeleton.nodes.count, "node");
    this.#notices.add(`The file was exported under a transform, which was undone for ${nodes}.`);
  }

  #convertFromKnossos(): void {
    const shift: Vec3 = this.#isZeroBased ? [0, 0, 0] : [-1, -1, -1];
    for (const id of this.#skeleton.nodes.allIds()) {
      const node = this.#skeleton.node(id);
      const [viewport, mag] = [KNOSSOS_VIEWPORTS[node.viewport] ?? 0, Math.log2(Math.max(1, node.mag))];
      this.#skeleton.replaceNode({ ...node, position: add(node.position, shift), viewport, mag });
    }
    if (this.#isZeroBased) return;
    const { position } = this.#annotation.properties.startView;
    this.#setView({ position: position && add(position, shift) });
    const nodes = counted(this.#skeleton.nodes.count, "node");
    this.#notices.add(`KNOSSOS counts voxels from 1, so ${nodes} moved by −1 along each axis.`);
  }
}

function enclosing(element: XmlElement, name: string): XmlElement | undefined {
  let outer = element.parent;
  while (outer && outer.name !== name) outer = outer.parent;
  return outer;
}

/** Reads an NML, keeping ids, fractional positions, cycles and disconnected pieces as the file has them. */
export async function readNml(bytes: Uint8Array, fileName: string): Promise<ImportedAnnotation> {
  const reader = new NmlReader();
  await readXml(bytes, fileName, (element) => reader.visit(element));
  return reader.finish();
}
