// A traced circuit. Scales are gone: what is left is arithmetic on integers, which each machine does in its own way.

/** A vector in the clear, given by its value in each slot. */
export type Slots = ((slot: number) => number) & {
  /** It repeats after so many slots, a power of two from 2 up, and is that much quicker to encode. */
  readonly period?: number;
};

/** The polynomial that encodes `slots` times `scale`. */
export interface Plaintext {
  readonly slots: Slots;
  readonly scale: number;
}

/** The result of the step at this index. */
export type Register = number;

/** Σ a·b + Σ x·integer + Σ x·plaintext + constant + offset, relinearised once and divided by its last `drop` primes. */
export interface Combine {
  readonly kind: "combine";
  readonly limbs: number;
  readonly drop: number;
  readonly products: readonly (readonly [Register, Register])[];
  readonly scaled: readonly (readonly [Register, number])[];
  readonly masked: readonly (readonly [Register, Plaintext])[];
  readonly constant: number;
  readonly offset: Plaintext | undefined;
}

export interface Rotate {
  readonly kind: "rotate";
  readonly limbs: number;
  readonly source: Register;
  /** To the left; negative goes right. */
  readonly steps: number | "conjugate";
  /** No rescale will follow to divide the key's noise away, so the key needs a special prime to spare. */
  readonly settled: boolean;
}

/**
 * Gives a ciphertext more limbs, and leaves its slots as they are. It needs the key holder, so a program stops before
 * it: `splitAtRefreshes` cuts it there, and supplies the reply.
 */
export interface Refresh {
  readonly kind: "refresh";
  /** Of the result. */
  readonly limbs: number;
  readonly source: Register;
  readonly sourceLimbs: number;
  /** What the circuit promises: the root mean square of the slots, times their scale, is no more than this. */
  readonly size: number;
  /** The key holder's share, as a c0, and its encrypted mask. */
  readonly reply?: readonly [share: Register, mask: Register];
}

export interface Read {
  readonly kind: "read";
  readonly limbs: number;
  readonly name: string;
}

/** Adds to the named value, which starts as zero. */
export interface Write {
  readonly kind: "write";
  readonly limbs: number;
  readonly source: Register;
  readonly name: string;
  readonly scale: number;
}

/** A step works on the first `limbs` limbs of its operands. */
export type Step = Combine | Rotate | Refresh | Read | Write;

/** The steps that some write depends on, each with the registers that are dead after it. */
export type Program = readonly {
  readonly register: Register;
  readonly step: Step;
  readonly dead: readonly Register[];
}[];

export interface Machine<Value> {
  read(step: Read): Value;
  combine(step: Combine, registers: readonly Value[]): Value;
  rotate(step: Rotate, source: Value): Value;
  refresh(step: Refresh, registers: readonly Value[]): Value;
  write(step: Write, source: Value): void;
  free(value: Value): void;
}

export function operands(step: Step): Register[] {
  if (step.kind === "read") return [];
  if (step.kind === "refresh") return [step.source, ...(step.reply ?? [])];
  if (step.kind !== "combine") return [step.source];
  const registers: Register[] = [];
  for (const product of step.products) registers.push(product[0], product[1]);
  for (const term of step.scaled) registers.push(term[0]);
  for (const term of step.masked) registers.push(term[0]);
  return registers;
}

/** Walks backwards, so the first use that it meets of each register is the last one to run. */
export function link(steps: readonly Step[]): Program {
  const used = new Set<Register>();
  const program: Program[number][] = [];
  for (let register = steps.length - 1; register >= 0; register--) {
    const step = steps[register];
    if (step.kind !== "write" && !used.has(register)) continue;
    const dead = operands(step).filter((operand) => !used.has(operand) && used.add(operand));
    program.push({ register, step, dead });
  }
  return program.reverse();
}

export function run<Value>(program: Program, machine: Machine<Value>): void {
  const registers: Value[] = [];
  for (const { register, step, dead } of program) {
    if (step.kind === "read") registers[register] = machine.read(step);
    else if (step.kind === "combine") registers[register] = machine.combine(step, registers);
    else if (step.kind === "rotate") registers[register] = machine.rotate(step, registers[step.source]);
    else if (step.kind === "refresh") registers[register] = machine.refresh(step, registers);
    else machine.write(step, registers[step.source]);
    for (const operand of dead) {
      machine.free(registers[operand]);
      delete registers[operand];
    }
  }
}

export function stepsOf<Kind extends Step["kind"]>(program: Program, kind: Kind): Extract<Step, { kind: Kind }>[] {
  return program.map(({ step }) => step).filter((step): step is Extract<Step, { kind: Kind }> => step.kind === kind);
}
