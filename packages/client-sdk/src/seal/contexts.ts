// SEAL's contexts take seconds and hundreds of megabytes, so they are kept. SEAL never gives memory back, so they go
// all at once, together with the instance of SEAL that holds them.
import { CkksError, Parameters } from "@blindrank/ckks";
import { BlindrankError } from "@blindrank/shared-protocol";
import { IDLE_MS } from "../keys/holder.ts";
import { type Seal, SealContext } from "./context.ts";

/** In primes times ring dimension. All that ring 2^16 needs is within it, and it is within WebAssembly's 4 GB. */
const MAX_RESIDUES = 2 ** 23;

interface Instance {
  readonly seal: Promise<Seal>;
  readonly contexts: Map<string, Promise<SealContext>>;
  residues: number;
}

let instance: Instance | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

function drop(): void {
  instance = undefined;
}

function contextOf(ringDimension: number, limbs: number): Promise<SealContext> {
  const name = `${ringDimension} ${limbs}`;
  const known = instance?.contexts.get(name);
  if (known) return known;
  const residues = ringDimension * limbs;
  if (residues > MAX_RESIDUES) {
    throw new BlindrankError(
      "TOO_LARGE",
      "This job's keys do not fit in Microsoft SEAL's memory. Use fewer values or a coarser format, or the built-in key holder.",
    );
  }
  if (!instance || instance.residues + residues > MAX_RESIDUES) {
    instance = { seal: import("./library.ts").then(({ startSeal }) => startSeal()), contexts: new Map(), residues: 0 };
  }
  const context = instance.seal.then((seal) => new SealContext(seal, ringDimension, limbs));
  instance.contexts.set(name, context);
  instance.residues += residues;
  return context;
}

export async function withContext<Result>(
  ringDimension: number,
  limbs: number,
  work: (context: SealContext) => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work(await contextOf(ringDimension, limbs));
  } catch (cause) {
    if (cause instanceof BlindrankError || cause instanceof CkksError) throw cause;
    // An exception leaves SEAL's stack as it was, so this instance is not used again.
    drop();
    if (cause instanceof WebAssembly.CompileError) throw cause;
    throw new BlindrankError("INTERNAL", `Microsoft SEAL failed (${cause}). Free some memory, and try again.`, {
      cause,
    });
  } finally {
    clearTimeout(timer);
    timer = setTimeout(drop, IDLE_MS);
    // In Node, it must not keep the process alive.
    Object(timer).unref?.();
  }
}

/** For work whose extra limbs can be dropped. The chain's length is halved while it suffices, so few sizes serve all. */
export function roomFor(ringDimension: number, limbs: number): number {
  let room = Math.max(limbs, Parameters.standard(ringDimension).primes.length);
  while (room > limbs && Math.ceil(room / 2) >= limbs) room = Math.ceil(room / 2);
  return room;
}
