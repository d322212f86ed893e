// A linear classifier of penguin species. The server keeps its weights, and the client keeps its measurements.
// Data: Kristen Gorman and Palmer Station Antarctica LTER (CC0), by way of vega-datasets.
import { readFileSync } from "node:fs";
import { connect, prepareScores } from "blindrank/client";
import { startServer } from "blindrank/server";

const SPECIES = ["Adelie", "Chinstrap", "Gentoo"];
// Beak length, beak depth and flipper length, in millimetres. Both sides know these ranges.
const RANGES = [
  { min: 30, max: 60 },
  { min: 13, max: 22 },
  { min: 170, max: 235 },
];

const penguins = JSON.parse(readFileSync(new URL("../data/penguins.json", import.meta.resolve("vega-datasets"))))
  .map((row) => ({
    species: row.Species,
    sample: [row["Beak Length (mm)"], row["Beak Depth (mm)"], row["Flipper Length (mm)"]],
  }))
  .filter(({ sample }) => !sample.includes(null));
const clientBirds = penguins.filter((_, i) => i % 20 === 0);
const serverBirds = penguins.filter((_, i) => i % 20 !== 0);

const sum = (numbers) => numbers.reduce((a, b) => a + b);
const mean = (numbers) => sum(numbers) / numbers.length;

/** Linear discriminant analysis, with equal priors and one variance for each feature. */
function train(birds) {
  const centres = SPECIES.map((name) =>
    RANGES.map((_, f) => mean(birds.filter(({ species }) => species === name).map(({ sample }) => sample[f]))),
  );
  const variances = RANGES.map((_, f) =>
    mean(birds.map(({ species, sample }) => (sample[f] - centres[SPECIES.indexOf(species)][f]) ** 2)),
  );
  const weights = centres.map((centre) => centre.map((x, f) => x / variances[f]));
  const bias = centres.map((centre) => -sum(centre.map((x, f) => x ** 2 / variances[f])) / 2);
  return { kind: "linear", weights, bias, range: RANGES };
}

const server = await startServer({ port: 0, models: { species: train(serverBirds) } });
try {
  const client = await connect({ url: server.url, token: server.token });
  const samples = clientBirds.map(({ sample }) => sample);
  const query = { type: "argmax" };
  const plan = await client.plan(prepareScores("species", samples, query));
  const guesses = await client.score("species", samples, query);

  console.log("Penguin species (data: Kristen Gorman, Palmer Station Antarctica LTER)");
  console.log(`Resolution: ${plan.model.resolution.toPrecision(4)} (scores closer than this may swap)`);
  for (const [i, { sample, species }] of clientBirds.entries()) {
    console.log(`${sample.join(", ")} → ${SPECIES[guesses[i]]} (recorded as ${species})`);
  }
} finally {
  await server.close();
}
