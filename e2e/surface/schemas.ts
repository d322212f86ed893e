import { z } from "zod";
import { needs, offers } from "./facts.ts";

type Schema = z.core.JSONSchema.JSONSchema;
type Side = "input" | "output";

const BOUNDS = {
  minimum: "value at least",
  exclusiveMinimum: "excluded-value at least",
  maximum: "value at most",
  minLength: "length at least",
  maxLength: "length at most",
  minItems: "length at least",
  maxItems: "length at most",
} as const;

/** What tells a member of a union from the others: the values of its first field, if they are fixed. */
function variantsOf(member: Schema): string[] {
  const [first] = Object.values(member.properties ?? {}) as Schema[];
  const tags = first?.enum ?? (first?.const === undefined ? [] : [first.const]);
  return tags.length > 0 ? tags.map((tag) => `<${tag}>`) : [`<${member.type}>`];
}

function walk(schema: Schema, place: string, side: Side): string[] {
  const members = schema.anyOf ?? schema.oneOf;
  if (members) return members.flatMap((member) => variantsOf(member).flatMap((v) => walk(member, place + v, side)));
  const values = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  const own = values?.filter((value) => !place.includes(`<${value}>`)).map((value) => JSON.stringify(value));
  // A variant's tag has just the one value, however many variants share a schema.
  const kinds = own && own.length === values?.length ? own : [schema.type ?? "anything"];
  const facts = kinds.map((kind) => offers(place, String(kind)));
  for (const name of schema.required ?? []) facts.push((side === "input" ? needs : offers)(place, `${name} always`));
  if (side === "input") {
    if (schema.default !== undefined) facts.push(offers(place, `${JSON.stringify(schema.default)} by default`));
    if (schema.pattern) facts.push(needs(place, `the pattern ${schema.pattern}`));
    if (schema.additionalProperties === false) facts.push(needs(place, "no other fields"));
    for (const [keyword, words] of Object.entries(BOUNDS)) {
      if (Math.abs(schema[keyword] as number) < Number.MAX_SAFE_INTEGER)
        facts.push(needs(place, `${words} ${schema[keyword]}`));
    }
  }
  const parts = [...Object.entries(schema.properties ?? {}), ["*", schema.items ?? schema.additionalProperties]];
  for (const [name, part] of parts) {
    if (typeof part === "object") facts.push(...walk(part as Schema, `${place}.${name}`, side));
  }
  return facts;
}

export function schemaFacts(schema: z.ZodType, place: string, side: Side): string[] {
  return walk(z.toJSONSchema(schema, { io: side, unrepresentable: "any" }) as Schema, place, side);
}
