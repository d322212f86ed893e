import { decode, Parser } from "saxen";
import { TableError } from "../error.ts";

export type Attributes = Record<string, string | undefined>;

export interface Visitor {
  open?(name: string, attributes: () => Attributes): void;
  /** `text` is what stands in an element that has no children. */
  close?(name: string, text: string): void;
}

export function damaged(): TableError {
  return new TableError("The workbook is damaged or cut short. Open it in a spreadsheet, and save it again.");
}

/** Names lose their prefixes, which differ from writer to writer. No entity that a file defines is expanded. */
export function walk(xml: string, { open, close }: Visitor): void {
  const fail = (): never => {
    throw damaged();
  };
  let text = "";
  new Parser()
    .on("openTag", (name, attributes) => {
      text = "";
      open?.(localName(name), () => {
        const plain: Attributes = {};
        const raw = attributes();
        for (const key of Object.keys(raw)) plain[localName(key)] = unescapeXml(raw[key]);
        return plain;
      });
    })
    .on("text", (part) => {
      text += unescapeXml(part);
    })
    .on("cdata", (part) => {
      text += part;
    })
    .on("closeTag", (name) => close?.(localName(name), text))
    .on("error", fail)
    .parse(xml);
}

/** The attributes of every element of that name. */
export function elementsOf(xml: string, wanted: string): Attributes[] {
  const found: Attributes[] = [];
  walk(xml, { open: (name, attributes) => name === wanted && found.push(attributes()) });
  return found;
}

function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** saxen cuts a character's number to 16 bits, so those beyond are done first. */
function unescapeXml(text: string): string {
  if (!text.includes("&")) return text;
  const wide = text.replace(/&#(x[\da-f]+|\d+);/gi, (entity, number: string) => {
    const code = Number(`0${number}`);
    return code > 0xffff && code <= 0x10ffff ? String.fromCodePoint(code) : entity;
  });
  return decode(wide);
}
