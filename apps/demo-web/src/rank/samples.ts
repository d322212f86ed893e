// Made-up data, the same on every visit.

export interface Sample {
  readonly title: string;
  readonly csv: string;
}

function table(header: string, label: string, rows: readonly (number | string)[]): string {
  return [header, ...rows.map((row, i) => `${label} ${i + 1},${row}`)].join("\n");
}

/** Two waves that never fall in step, from 0 to 100. */
function reading(i: number): number {
  return Math.round(50 + 30 * Math.sin(i / 3.1) + 20 * Math.sin(i * 1.7));
}

export const SAMPLES = {
  scores: {
    title: "Exam scores",
    csv: table("Candidate,Score", "Candidate", [72, 88, 45, 91, 63, 88, 54, 79, 37, 96, 68, 82]),
  },
  salaries: {
    title: "Salaries",
    csv: table("Employee,Salary,Years", "Employee", [
      ...["61500,6", "48250,2", "135000,19", "52750,3", "74000,9", "39500,1", "88250,12", "57000,7"],
      ...["102500,14", "66750,5", "45000,4", "79500,11", "93000,8", "54250,2", "70250,10", "118000,16"],
    ]),
  },
  sensors: {
    title: "Sensor readings",
    csv: table(
      "Sensor,Humidity",
      "Sensor",
      Array.from({ length: 128 }, (_, i) => reading(i)),
    ),
  },
} satisfies Record<string, Sample>;
