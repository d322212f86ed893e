// A second-price sealed-bid auction. The seller learns the winner and the price, but not even the winning bid.
// The bids are made up.
import { connect, KeySet, openCollection } from "blindrank/client";
import { startServer } from "blindrank/server";

const bids = { "paddle A": 35, "paddle B": 80, "paddle C": 65, "paddle D": 20 };
const allow = [{ type: "argmax" }, { type: "kth", k: 2, descending: true }];

const server = await startServer({ port: 0 });
try {
  const keys = KeySet.generate();
  const seller = await connect({ url: server.url, token: server.token, keys });
  const { link } = await seller.collections.create({ format: { min: 0, max: 100, step: 5 }, capacity: 4, allow });

  // Each bidder needs only the link, and would run this on a machine of their own.
  for (const [label, bid] of Object.entries(bids)) await (await openCollection(link)).submit(bid, { label });

  const auction = await openCollection(link);
  const [winner, price] = await auction.query(keys, allow);
  const entries = await auction.entries(keys);

  console.log(`A second-price auction of ${entries.length} made-up bids`);
  console.log(`Winner: ${entries[winner].label}`);
  console.log(`Price: ${price}`);
} finally {
  await server.close();
}
