// A collection's charter comes from the server, and is trusted only as far as the link's fingerprint covers it.
import { BlindrankError, type Charter, charterFormat, sha256 } from "@blindrank/shared-protocol";
import { checkStored, holdsLevels, refusePlan } from "../plan-check.ts";
import { quantise } from "../values/format.ts";
import type { Invitation } from "./invitation.ts";

export function tampered(what: string): never {
  const message = `The server's ${what} does not match the link's fingerprint. Nothing was sent. Ask the organiser for the link again.`;
  throw new BlindrankError("UNSAFE_PLAN", message);
}

export function checkCharter({ rules, stored }: Pick<Charter, "rules" | "stored">): void {
  checkStored(stored);
  const { layout } = stored;
  const { levels } = quantise([], rules.format);
  if (levels !== rules.levels || layout.parts > layout.period || !holdsLevels(layout, levels)) {
    refusePlan("its layout cannot hold the collection's values");
  }
}

export async function readCharter(bytes: Uint8Array, { id, fingerprint }: Invitation): Promise<Charter> {
  const charter = (await sha256(bytes)) === fingerprint ? charterFormat.decode(bytes) : tampered("collection");
  if (charter.id !== id) tampered("collection");
  checkCharter(charter);
  return charter;
}
