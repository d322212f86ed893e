// A task cannot wait for the key holder, so a program with refreshes is cut into phases, and the refreshes happen
// between them. A phase ends where a step first needs the outcome of a refresh. So a circuit that asks for many
// refreshes before it uses any gets them all in one round trip.
//
//   phase 0:  … x …  write "sent"        phase 1:  read "sent", "share" and "mask";  refresh;  …
//
// Any other value that lives across a cut is written and read again, as a "carry".
import type { RefreshShape } from "@blindrank/shared-protocol";
import {
  type Combine,
  link,
  operands,
  type Program,
  type Register,
  type Rotate,
  type Step,
  stepsOf,
  type Write,
} from "../evaluator/program.ts";
import { nameOf } from "./context.ts";

/** The named values of one refresh. The key holder sees the c1 of `sent`, and its reply makes the other two. */
export interface Exchange extends RefreshShape {
  readonly sent: string;
  readonly share: string;
  readonly mask: string;
}

function renumbered(step: Combine | Rotate | Write, at: (register: Register) => Register): Step {
  if (step.kind !== "combine") return { ...step, source: at(step.source) };
  return {
    ...step,
    products: step.products.map(([a, b]) => [at(a), at(b)]),
    scaled: step.scaled.map(([x, scalar]) => [at(x), scalar]),
    masked: step.masked.map(([x, plaintext]) => [at(x), plaintext]),
  };
}

interface Life {
  readonly step: Step;
  /** The phase in which the step runs, or in which a refresh is asked for. */
  readonly phase: number;
  /** The last phase that needs its value, and the most limbs that a later one than its own does. */
  last: number;
  limbs: number;
}

function livesOf(program: Program): Map<Register, Life> {
  const lives = new Map<Register, Life>();
  let phase = 0;
  for (const { register, step } of program) {
    const needed = operands(step).map((operand) => lives.get(operand) as Life);
    if (needed.some((life) => life.step.kind === "refresh" && life.phase === phase)) phase++;
    for (const life of needed.filter((earlier) => earlier.phase + Number(earlier.step.kind === "refresh") < phase)) {
      life.last = phase;
      life.limbs = Math.max(life.limbs, step.kind === "refresh" ? step.sourceLimbs : step.limbs);
    }
    lives.set(register, { step, phase, last: 0, limbs: 0 });
  }
  return lives;
}

/** `stage` and `task` tell this task's values from those of any other. */
export function splitAtRefreshes(program: Program, stage: number, task: number): Program[] {
  const lives = livesOf(program);
  const count = 1 + [...lives.values()].reduce((most, { phase }) => Math.max(most, phase), 0);
  const phases = Array.from({ length: count }, () => ({ steps: [] as Step[], known: new Map<Register, Register>() }));
  const add = (phase: number, step: Step): Register => phases[phase].steps.push(step) - 1;
  const read = (phase: number, name: string, limbs: number): Register => add(phase, { kind: "read", name, limbs });
  // Scales are gone from a program, and these values never leave it.
  const write = (phase: number, name: string, limbs: number, source: Register): Register =>
    add(phase, { kind: "write", name, limbs, source, scale: 1 });
  const carryOf = (register: Register, { last, limbs }: Life): string =>
    nameOf(`carry ${stage} ${last} ${limbs}`, task, register);

  function valueIn(phase: number, register: Register): Register {
    const life = lives.get(register) as Life;
    const { known } = phases[phase];
    const value =
      known.get(register) ??
      (life.step.kind === "read" ? add(phase, life.step) : read(phase, carryOf(register, life), life.limbs));
    known.set(register, value);
    return value;
  }

  for (const [register, life] of lives) {
    const { step } = life;
    if (step.kind === "read") continue;
    let { phase } = life;
    let value: Register;
    if (step.kind === "refresh") {
      const [from, to] = [step.sourceLimbs, step.limbs];
      const named = (role: string, limbs: number): string => nameOf(`${role} ${limbs}`, stage, task, register);
      write(phase, named("sent", from), from, valueIn(phase, step.source));
      phase++;
      const reply = [read(phase, named("share", from), from), read(phase, named("mask", to), to)] as const;
      value = add(phase, { ...step, source: read(phase, named("sent", from), from), reply });
    } else {
      value = add(
        phase,
        renumbered(step, (operand) => valueIn(life.phase, operand)),
      );
    }
    phases[phase].known.set(register, value);
    if (life.limbs > 0) write(phase, carryOf(register, life), life.limbs, value);
  }
  return phases.map(({ steps }) => link(steps));
}

/** What has to pass between the server and the key holder before this phase can run. */
export function exchangesOf(phase: Program): Exchange[] {
  const names = new Map(phase.flatMap(({ register, step }) => (step.kind === "read" ? [[register, step.name]] : [])));
  return stepsOf(phase, "refresh").map(({ source, reply = [], sourceLimbs: from, limbs: to }) => {
    const [sent, share, mask] = [source, ...reply].map((register) => names.get(register) as string);
    return { sent, share, mask, from, to };
  });
}
