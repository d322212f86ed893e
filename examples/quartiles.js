// The quartiles of the body mass of Gentoo penguins, from a server that never sees a mass.
// Data: Kristen Gorman and Palmer Station Antarctica LTER (CC0), by way of vega-datasets.
import { readFileSync } from "node:fs";
import { connect } from "blindrank/client";
import { startServer } from "blindrank/server";

const penguins = JSON.parse(readFileSync(new URL("../data/penguins.json", import.meta.resolve("vega-datasets"))));
// One bird was not weighed. Its null is left out of the computation.
const masses = penguins.filter((penguin) => penguin.Species === "Gentoo").map((penguin) => penguin["Body Mass (g)"]);

const server = await startServer({ port: 0 });
try {
  const client = await connect({ url: server.url, token: server.token });
  const [lower, median, upper] = await client.quantile(masses, [0.25, 0.5, 0.75]);

  console.log("Body mass of Gentoo penguins (data: Kristen Gorman, Palmer Station Antarctica LTER)");
  console.log(`Lower quartile: ${lower} g`);
  console.log(`Median: ${median} g`);
  console.log(`Upper quartile: ${upper} g`);
} finally {
  await server.close();
}
