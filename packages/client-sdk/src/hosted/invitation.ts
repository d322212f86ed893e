// An invitation link: SERVER/c/ID#TOKEN.FINGERPRINT. Browsers never send what follows the #.
import { baseOf } from "@blindrank/shared-protocol";
import { invalid } from "../values/cells.ts";

export interface Invitation {
  readonly url: string;
  readonly id: string;
  /** Lets its holder contribute, and nothing else. */
  readonly token: string;
  /** The SHA-256 of the collection's charter, which covers its rules and its public key. */
  readonly fingerprint: string;
}

export function linkOf({ url, id, token, fingerprint }: Invitation): string {
  return `${baseOf(url)}c/${id}#${token}.${fingerprint}`;
}

export function parseLink(link: string | URL): Invitation {
  const match = /^(https?:\/\/[^#]+)\/c\/([0-9a-f]{32})#([0-9a-f]{32})\.([0-9a-f]{64})$/.exec(String(link).trim());
  if (!match)
    return invalid(
      "This is not a whole invitation link. Copy all of it, with the part after the #, and quote it in a shell.",
    );
  const [, url, id, token, fingerprint] = match;
  return { url, id, token, fingerprint };
}
