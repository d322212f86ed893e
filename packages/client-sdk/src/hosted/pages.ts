import { idSchema, validate } from "@blindrank/shared-protocol";

export function checkId(id: string, what: string): string {
  return validate(idSchema, id, "INVALID_INPUT", (fault) => `This is not ${what} (${fault}). Copy all of it.`);
}

/** A list that comes in pages, in order of id. */
export async function allPages<Item extends { id: string }>(
  pageAfter: (id: string | undefined) => Promise<Item[]>,
): Promise<Item[]> {
  const items: Item[] = [];
  for (;;) {
    const after = items.at(-1)?.id;
    const page = (await pageAfter(after)).filter(({ id }) => after === undefined || id > after);
    if (page.length === 0) return items;
    items.push(...page);
  }
}
