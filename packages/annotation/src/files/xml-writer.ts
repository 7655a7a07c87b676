export type Attributes = Readonly<Record<string, string | number | boolean | null | undefined>>;

/** Line breaks and tabs are escaped too, because a parser turns raw ones in an attribute into spaces. */
const ESCAPES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\n": "&#xa;",
  "\r": "&#xd;",
  "\t": "&#x9;",
};

/** What XML cannot hold in any form, such as most control characters, becomes U+FFFD. */
const escapeText = (text: string): string =>
  text.replace(/[&<>"]|[^ -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, (letter) => ESCAPES[letter] ?? "\ufffd");

function startOfTag(depth: number, name: string, attributes: Attributes): string {
  let tag = `${"  ".repeat(depth)}<${name}`;
  for (const attribute in attributes) {
    const value = attributes[attribute];
    if (value === undefined || value === null) continue;
    tag += ` ${attribute}="${typeof value === "string" ? escapeText(value) : value}"`;
  }
  return tag;
}

export const emptyTag = (depth: number, name: string, attributes: Attributes): string =>
  `${startOfTag(depth, name, attributes)} />\n`;

export const openTag = (depth: number, name: string, attributes: Attributes = {}): string =>
  `${startOfTag(depth, name, attributes)}>\n`;

export const closeTag = (depth: number, name: string): string => `${"  ".repeat(depth)}</${name}>\n`;

export function* wrapped(depth: number, name: string, lines: Iterable<string>): Generator<string> {
  yield openTag(depth, name);
  yield* lines;
  yield closeTag(depth, name);
}
