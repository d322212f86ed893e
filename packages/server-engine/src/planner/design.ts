// Completes one blueprint: its depth, its keys and its cost.
import { blockBytes, Parameters, packedBytes } from "@blindrank/ckks";
import { MAX_INPUTS } from "@blindrank/shared-protocol";
import { arithmeticCost, inRing } from "../evaluator/cost.ts";
import { OutOfPrimes } from "../evaluator/evaluator.ts";
import type { Brief } from "../statistics/brief.ts";
import { inputCount } from "../statistics/frame.ts";
import type { Scorer } from "../statistics/models.ts";
import type { Wish } from "../statistics/wishes.ts";
import { chooseKeys, type KeyChoice, MAX_DIGITS } from "./keys.ts";
import { leastBlocks, MAX_HEAP_BYTES } from "./memory.ts";
import { type Survey, samplesOf, survey } from "./survey.ts";
import type { Blueprint } from "./tasks.ts";

export const MAX_INPUT_BYTES = 1.25 * 2 ** 30;
/** Stored ciphertexts keep this many limbs more than today's deepest job on them needs. */
export const STORED_SPARE_LIMBS = 3;

/** How a request will be computed. */
export interface Design extends Survey {
  readonly request: Brief;
  readonly scorer: Scorer | undefined;
  readonly wishes: readonly (readonly Wish[])[];
  readonly keys: KeyChoice;
  /** How many primes of the chain are in use, special ones too. */
  readonly primes: number;
  /** In transforms at the cost ring. */
  readonly cost: number;
  readonly inputBytes: number;
}

function surveyExactly(chain: Parameters, blueprint: Blueprint): Survey | undefined {
  const samples = samplesOf(blueprint);
  try {
    const generous = chain.primes.length;
    return survey(chain, blueprint, samples, generous - survey(chain, blueprint, samples, generous).spareLimbs);
  } catch (error) {
    if (error instanceof OutOfPrimes) return undefined;
    throw error;
  }
}

/** The spare limbs are of use only if the chain has special primes left above them. */
function storableLimbs({ primes }: Parameters): number {
  return Math.floor(((primes.length - 1) * MAX_DIGITS) / (MAX_DIGITS + 1)) - STORED_SPARE_LIMBS;
}

/** What a design answers. */
type Purpose = Pick<Design, "request" | "scorer" | "wishes">;

/** Undefined if the blueprint does not fit its ring. */
export function complete(
  purpose: Purpose,
  ringDimension: number,
  blueprint: Blueprint | undefined,
): Design | undefined {
  const chain = Parameters.standard(ringDimension);
  const surveyed = blueprint && surveyExactly(chain, blueprint);
  if (!surveyed || blueprint.layout.groups * blueprint.layout.parts > MAX_INPUTS) return undefined;

  const { request } = purpose;
  const { storage } = request;
  const { groups } = blueprint.layout;
  const { limbs } = surveyed.shapes.input;
  // A client wants one prime above the input, which encryption under a public key uses.
  if (limbs >= chain.primes.length) return undefined;
  if (storage && limbs > (storage.stored?.limbs ?? storableLimbs(chain))) return undefined;
  const inputBytes =
    groups *
    inputCount(surveyed.blueprint) *
    packedBytes(ringDimension, request.encryption === "public" ? 2 * limbs : limbs);
  const programs = surveyed.programs.map(({ program, count }) => ({ program, count: count * groups }));
  // A packed limb of a key becomes two blocks.
  const spareBlocks = MAX_HEAP_BYTES / blockBytes(ringDimension) - leastBlocks(surveyed);
  const room = packedBytes(ringDimension, spareBlocks / 2);
  const keys = (storage || inputBytes <= MAX_INPUT_BYTES) && room > 0 && chooseKeys(chain, programs, room);
  if (!keys) return undefined;

  const primes = Math.max(limbs + 1, ...keys.specs.map((spec) => spec.limbs + spec.specialLimbs));
  const arithmetic = programs.reduce((sum, { program, count }) => sum + count * arithmeticCost(program), 0);
  const cost = keys.cost + inRing(arithmetic, ringDimension);
  return { ...surveyed, ...purpose, keys, primes, cost, inputBytes };
}
