// The public surface as lines of "PLACE VERB WHAT", which tell an addition from a break without knowing their subject:
//
//   "offers": callers may count on it, so it must stay.
//   "needs":  callers must supply it or cope with it, so a place that is on record must get no new one.

const FACT = /^(.*?) (offers|needs) (.*)$/;
const BOUND = /^(.* needs \S+ at (least|most)) (\S+)$/;

export const offers = (place: string, what: string): string => `${place} offers ${what}`;
export const needs = (place: string, what: string): string => `${place} needs ${what}`;

const placeOf = (fact: string): string => FACT.exec(fact)?.[1] ?? "";

function loosens(fact: string, recorded: readonly string[]): boolean {
  const [, subject, side, bound] = BOUND.exec(fact) ?? [];
  const before = recorded.map((line) => BOUND.exec(line)).find((match) => match && match[1] === subject)?.[3];
  return side === "most" ? Number(bound) >= Number(before) : Number(bound) <= Number(before);
}

export function breaks(recorded: readonly string[], current: readonly string[]): string[] {
  const [before, now, places] = [new Set(recorded), new Set(current), new Set(recorded.map(placeOf))];
  const says = (verb: string) => (fact: string) => FACT.exec(fact)?.[2] === verb;
  const gone = recorded.filter(says("offers")).filter((fact) => !now.has(fact));
  const asked = current.filter(says("needs")).filter((fact) => !before.has(fact) && places.has(placeOf(fact)));
  return [
    ...gone.map((fact) => `gone: ${fact}`),
    ...asked.filter((fact) => !loosens(fact, recorded)).map((fact) => `new: ${fact}`),
  ];
}
