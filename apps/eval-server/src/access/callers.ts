import { BlindrankError, type Route } from "@blindrank/shared-protocol";

/** Who stands behind a token. Contributors and organisers act within one collection, and a worker within one job. */
export interface Caller {
  readonly role: "owner" | "organiser" | "contributor" | "worker";
  readonly owner: string;
  /** A worker's job. */
  readonly session?: string;
  readonly collection?: string | undefined;
}

const CONTRIBUTING = /^(blobs\.put|collections\.(describe|publicKey|submit|withdraw))$/;
const ORGANISING = /^(plan|blobs\.put|keys\..*|jobs\..*|collections\.(describe|close|entries))$/;
const OWNING = /^(?!work\.|collections\.(submit|withdraw))/;
const WORKING = /^(blobs\.put|work\..*)$/;

const ROUTES: Readonly<Record<Caller["role"], RegExp>> = {
  owner: OWNING,
  organiser: ORGANISING,
  contributor: CONTRIBUTING,
  worker: WORKING,
};

export function forbidden(message: string): BlindrankError {
  return new BlindrankError("FORBIDDEN", message);
}

export function checkRoute({ role }: Caller, route: Route | "metrics"): void {
  if (!ROUTES[role].test(route))
    throw forbidden(`The token's role, ${role}, does not allow ${route}. Use a token that does.`);
}
