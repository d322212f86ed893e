import type { Ciphertext, Evaluator, Shape } from "../evaluator/evaluator.ts";
import type { Frame } from "./frame.ts";

/** Tasks talk through named values. The name is "family:index", and all values of a family have one shape. */
export type Shapes = Readonly<Record<string, Shape>>;

export function nameOf(family: string, ...index: number[]): string {
  return `${family}:${index.join(",")}`;
}

export function familyOf(name: string): string {
  return name.slice(0, name.indexOf(":"));
}

/** What the circuit of a task works with. */
export class Context<Blueprint extends Frame = Frame> {
  readonly evaluator: Evaluator;
  readonly blueprint: Blueprint;
  readonly #shapes: Shapes;

  constructor(evaluator: Evaluator, blueprint: Blueprint, shapes: Shapes) {
    this.evaluator = evaluator;
    this.blueprint = blueprint;
    this.#shapes = shapes;
  }

  read(family: string, ...index: number[]): Ciphertext {
    return this.evaluator.read(nameOf(family, ...index), this.#shapes[family]);
  }

  /** Adds to a named value. */
  write(x: Ciphertext, family: string, ...index: number[]): void {
    this.evaluator.write(nameOf(family, ...index), x);
  }
}
