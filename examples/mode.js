// The island on which most penguins were found. The server learns no label and no count of one.
// Data: Kristen Gorman and Palmer Station Antarctica LTER (CC0), by way of vega-datasets.
import { readFileSync } from "node:fs";
import { connect } from "blindrank/client";
import { startServer } from "blindrank/server";

const penguins = JSON.parse(readFileSync(new URL("../data/penguins.json", import.meta.resolve("vega-datasets"))));
const islands = penguins.map((penguin) => penguin.Island);

const server = await startServer({ port: 0 });
try {
  const client = await connect({ url: server.url, token: server.token });
  const island = await client.mode(islands);

  console.log(`Islands of ${islands.length} penguins (data: Kristen Gorman, Palmer Station Antarctica LTER)`);
  console.log(`Most frequent: ${island}`);
} finally {
  await server.close();
}
