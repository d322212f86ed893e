// What the page keeps between visits, as stored text. The secret key is not part of it: the SDK keeps that.
import * as z from "zod/mini";

const VERSION = 1;

const savedSchema = z.object({
  theme: z.enum(["system", "light", "dark"]),
  crypto: z.optional(z.enum(["builtin", "seal"])),
  server: z.optional(z.object({ url: z.string(), token: z.string() })),
  /** Key sets that an import has set aside, which the SDK stores under these ids. */
  earlierKeys: z.array(z.string()),
  collections: z.array(
    z.object({
      id: z.string(),
      link: z.string(),
      title: z.optional(z.string()),
      organiser: z.boolean(),
      /** The contributor's receipt and label. The value itself is never kept. */
      entry: z.optional(z.object({ receipt: z.string(), label: z.string() })),
    }),
  ),
});

export type Saved = z.output<typeof savedSchema>;
export type SavedServer = NonNullable<Saved["server"]>;
export type SavedCollection = Saved["collections"][number];

export const NOTHING_SAVED: Saved = { theme: "system", earlierKeys: [], collections: [] };

export function encodeSaved(saved: Saved): string {
  return JSON.stringify({ version: VERSION, ...saved });
}

/** Undefined for text that is damaged or from a newer release. */
export function decodeSaved(text: string): Saved | undefined {
  try {
    const value = JSON.parse(text);
    return value.version === VERSION ? savedSchema.parse(value) : undefined;
  } catch {
    return undefined;
  }
}
