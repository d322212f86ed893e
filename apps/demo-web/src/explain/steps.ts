// The paper's Algorithms 3, 5 and 6 on plain numbers, for illustration. No answer elsewhere comes from here.

/** Null stands for a slot that holds nothing of use. */
type Matrix = readonly (readonly (number | null)[])[];

export interface Pane {
  readonly name: string;
  /** What the cells are, which sets their colours. */
  readonly holds: "values" | "bits" | "ranks";
  readonly cells: Matrix;
}

export interface Step {
  readonly short: string;
  readonly title: string;
  readonly text: string;
  readonly cost: string;
  /** What goes in, and last what comes out. */
  readonly panes: readonly Pane[];
}

export function stepsOf(values: readonly number[]): Step[] {
  const pane = (name: string, holds: Pane["holds"], cell: (row: number, column: number) => number | null): Pane => ({
    name,
    holds,
    cells: values.map((_, row) => values.map((_, column) => cell(row, column))),
  });
  const at = ({ cells }: Pane, row: number, column: number): number => cells[row][column] ?? 0;
  const sum = (term: (i: number) => number): number => values.reduce((total, _, i) => total + term(i), 0);
  const firstRow = (name: string, holds: Pane["holds"], cell: (column: number) => number): Pane =>
    pane(name, holds, (row, column) => (row === 0 ? cell(column) : null));

  const vector = firstRow("The values", "values", (column) => values[column]);
  const rows = pane("Copied down", "values", (_, column) => values[column]);
  const columns = pane("Turned, and copied across", "values", (row) => values[row]);
  const compared = pane("Which is larger", "bits", (r, c) => (Math.sign(at(rows, r, c) - at(columns, r, c)) + 1) / 2);
  const ranks = firstRow("Ranks", "ranks", (c) => sum((r) => at(compared, r, c)) + 0.5);
  const ties = pane("Equal pairs", "bits", (r, c) => 4 * at(compared, r, c) * (1 - at(compared, r, c)));
  const offset = (c: number): number => sum((r) => at(ties, r, c) * (r <= c ? 0.5 : -0.5)) - 0.5;
  const places = firstRow("Ranks without ties", "ranks", (c) => at(ranks, 0, c) + offset(c));
  const placesDown = pane("Ranks, copied down", "ranks", (_, c) => at(places, 0, c));
  const mask = pane("Is the rank this row's number?", "bits", (r, c) => Number(at(placesDown, r, c) === r + 1));
  const picked = (r: number): number => sum((c) => at(mask, r, c) * at(rows, r, c));
  const sorted = pane("Sorted", "values", (r, c) => (c === 0 ? picked(r) : null));

  const log = Math.ceil(Math.log2(values.length));
  return [
    {
      short: "Copy",
      title: "Copy the list into every row",
      text: "A ciphertext has thousands of slots, which we read as a square. The list starts in the first row. Adding shifted copies doubles the filled rows each time.",
      cost: `${log} rotations`,
      panes: [vector, rows],
    },
    {
      short: "Turn",
      title: "Copy it into every column, too",
      text: "The same list is turned on its side and copied across. Lay this square over the last one, and every pair of values meets in some slot.",
      cost: `${2 * log} rotations`,
      panes: [vector, columns],
    },
    {
      short: "Compare",
      title: "Compare all pairs at once",
      text: "This is the paper's trick. One polynomial acts on all slots together: it gives 1 where the first square is larger, 0 where it is smaller, and ½ for a tie. An ordinary sort would make its comparisons one after another.",
      cost: "1 comparison",
      panes: [rows, columns, compared],
    },
    {
      short: "Count",
      title: "Add up each column",
      text: "A column's sum counts the values that its own value beats. Add ½, and that is its rank. Tied values share the mean of their places. A ranking ends here.",
      cost: `${log} rotations`,
      panes: [compared, ranks],
    },
    {
      short: "Untie",
      title: "Break the ties",
      text: "A sort needs one value for each place. The halves in the comparison show which pairs are equal, and of those the earlier value moves ahead.",
      cost: "no new comparison",
      panes: [ranks, ties, places],
    },
    {
      short: "Select",
      title: "Let each row find its rank",
      text: "Row 1 looks for rank 1, row 2 for rank 2, and so on, again all at once. Each row is left with a single 1. A minimum or a median needs just its own rows.",
      cost: "1 indicator polynomial",
      panes: [placesDown, mask],
    },
    {
      short: "Sort",
      title: "Multiply, and add up each row",
      text: "The 1 in each row picks out one value. The list is sorted, and the server has taken the very same steps that it would take for any other numbers.",
      cost: `1 product, ${log} rotations`,
      panes: [mask, rows, sorted],
    },
  ];
}
