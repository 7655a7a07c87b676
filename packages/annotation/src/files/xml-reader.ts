import { SaxesParser } from "saxes";
import { ActionError } from "../model/errors";
import { AnnotationFileError } from "./errors";
import { decodeXmlText } from "./text";

const MAX_DEPTH = 256;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** `1,5` has a decimal comma; `1,500` might have a thousands separator. */
const DECIMAL_COMMA = /^[+-]?(\d+,(\d{1,2}|\d{4,})|0,\d+)$/;

/** A start tag. Names match in any letter case, and an empty attribute counts as absent except as text. */
export class XmlElement {
  #lowerCased?: Map<string, string>;

  constructor(
    readonly file: string,
    readonly line: number,
    /** In lower case. */
    readonly name: string,
    readonly attributes: Readonly<Record<string, string>>,
    readonly parent: XmlElement | undefined,
  ) {}

  fail(cause: string): never {
    throw new AnnotationFileError(this.file, cause, this.line);
  }

  /** Runs a change to the model, and reports its refusal at this element. */
  attempt(change: () => void): void {
    try {
      change();
    } catch (error) {
      if (error instanceof ActionError) this.fail(error.message);
      throw error;
    }
  }

  text(attribute: string): string | undefined {
    const exact = this.attributes[attribute];
    if (exact !== undefined) return exact;
    this.#lowerCased ??= new Map(Object.entries(this.attributes).map(([name, value]) => [name.toLowerCase(), value]));
    return this.#lowerCased.get(attribute.toLowerCase());
  }

  number(attribute: string): number | undefined {
    const text = this.text(attribute)?.trim();
    if (!text) return undefined;
    const value = NUMBER.test(text) || DECIMAL_COMMA.test(text) ? Number(text.replace(",", ".")) : Number.NaN;
    // Adding 0 turns -0 into 0, as JSON would.
    return Number.isFinite(value) ? value + 0 : this.fail(`${this.#quote(attribute)} is not a number such as 1234.5`);
  }

  requiredNumber(attribute: string): number {
    return this.number(attribute) ?? this.fail(`<${this.name}> has no ${attribute}`);
  }

  integer(attribute: string): number {
    const value = this.requiredNumber(attribute);
    return Number.isSafeInteger(value)
      ? value
      : this.fail(`${this.#quote(attribute)} is not a whole number below 2^53`);
  }

  id(attribute: string): number {
    const value = this.integer(attribute);
    return value >= 0 ? value : this.fail(`${this.#quote(attribute)} is negative`);
  }

  flag(attribute: string): boolean | undefined {
    const text = this.text(attribute)?.trim().toLowerCase();
    if (!text) return undefined;
    if (text === "true" || text === "1") return true;
    return text === "false" || text === "0" ? false : this.fail(`${this.#quote(attribute)} is neither true nor false`);
  }

  #quote(attribute: string): string {
    return `${attribute}="${this.text(attribute)?.slice(0, 40)}" in <${this.name}>`;
  }
}

/** Calls back with each element in turn, and lets other work run between slices of a long file. */
export async function readXml(bytes: Uint8Array, file: string, visit: (element: XmlElement) => void): Promise<void> {
  const parser = new SaxesParser<{ xmlns: false }>({ xmlns: false });
  const open: XmlElement[] = [];
  // XML allows nothing before its declaration, but editors leave blank lines there.
  let skippedLines = 0;
  let hasStarted = false;
  parser.on("opentag", (tag) => {
    const element = new XmlElement(
      file,
      parser.line + skippedLines,
      tag.name.toLowerCase(),
      tag.attributes,
      open.at(-1),
    );
    if (open.push(element) > MAX_DEPTH) element.fail(`elements are nested more than ${MAX_DEPTH} deep`);
    visit(element);
  });
  parser.on("closetag", () => open.pop());
  parser.on("error", ({ message }) => {
    const cause = message.replace(/^\d+:\d+: /, "").replace(/\.$/, "");
    throw new AnnotationFileError(file, `the XML is malformed (${cause})`, parser.line + skippedLines);
  });
  for (const slice of decodeXmlText(bytes, file)) {
    if (hasStarted) await new Promise((resume) => setTimeout(resume));
    const text: string = hasStarted ? slice : slice.trimStart();
    skippedLines += slice.slice(0, slice.length - text.length).split("\n").length - 1;
    hasStarted ||= text !== "";
    parser.write(text);
  }
  if (!hasStarted) throw new AnnotationFileError(file, "the file is empty");
  parser.close();
}
