import type { Vec3 } from "@lamella/geometry";
import type { z } from "zod";
import { type AdditionalCoordinates, additionalCoordinatesSchema, type Color, type Metadata } from "../model/values";
import type { XmlElement } from "./xml-reader";

export const COORDINATE_PREFIX = "additionalCoordinate-";

/** Holds a value from a file to the limits that actions keep, so that whatever is imported can be edited. */
export function checked<Value>(element: XmlElement, schema: z.ZodType<Value>, value: Value): Value {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  return element.fail(`${[`<${element.name}>`, ...issue.path].join(" ")} is not usable. ${issue.message}`);
}

export const readVector = (element: XmlElement, names: readonly [string, string, string]): Vec3 => [
  element.number(names[0]) ?? 0,
  element.number(names[1]) ?? 0,
  element.number(names[2]) ?? 0,
];

export const colorChannel = (element: XmlElement, channel: string): number | undefined =>
  element.number(`color.${channel}`) ?? element.number(`color${channel}`);

/** Undefined where the file gives none or, with negative values, leaves the choice to the reader. */
export function readColor(element: XmlElement): Color | undefined {
  const [red, green, blue] = ["r", "g", "b"].map((channel) => colorChannel(element, channel) ?? -1);
  if (Math.min(red, green, blue) < 0) return undefined;
  const full = Math.max(red, green, blue) >= 2 ? 255 : 1;
  return [Math.min(1, red / full), Math.min(1, green / full), Math.min(1, blue / full)];
}

export function readAdditionalCoordinates(element: XmlElement): AdditionalCoordinates {
  const coordinates: AdditionalCoordinates = [];
  for (const attribute in element.attributes) {
    if (attribute.length <= COORDINATE_PREFIX.length) continue;
    if (!attribute.toLowerCase().startsWith(COORDINATE_PREFIX.toLowerCase())) continue;
    const value = element.number(attribute);
    if (value !== undefined) coordinates.push({ name: attribute.slice(COORDINATE_PREFIX.length), value });
  }
  return coordinates.length > 0 ? checked(element, additionalCoordinatesSchema, coordinates) : coordinates;
}

export function readMetadataEntry(element: XmlElement): Metadata[number] {
  const key = element.text("key") ?? element.fail("<metadataEntry> has no key");
  const list: string[] = [];
  for (let item = element.text("stringListValue-0"); item !== undefined; ) {
    list.push(item);
    item = element.text(`stringListValue-${list.length}`);
  }
  return {
    key,
    value: element.text("stringValue") ?? element.number("numberValue") ?? element.flag("boolValue") ?? list,
  };
}
