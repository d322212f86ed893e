// saxen ships no types. These are the parts that xml.ts uses.
declare module "saxen" {
  export class Parser {
    on(event: "openTag", handler: (name: string, attributes: () => Record<string, string>) => void): this;
    on(event: "closeTag" | "text" | "cdata", handler: (text: string) => void): this;
    on(event: "error" | "warn", handler: () => void): this;
    parse(xml: string): void;
  }
  export function decode(text: string): string;
}
