// A web app as a user would write it. The tests embed it with Vite, with webpack and with no bundler.
import { connect } from "@blindrank/client-sdk";

const { url, token, crypto } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
const client = await connect({ url, token, crypto });
document.querySelector("output").textContent = JSON.stringify(await client.rank([50, 10, 20, 20, 40]));
