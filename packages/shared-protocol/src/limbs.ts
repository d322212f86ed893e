import { z } from "zod";

/** The longest secure chain has 118 primes. */
export const MAX_LIMBS = 128;
export const limbCount = z.int().min(1).max(MAX_LIMBS);
