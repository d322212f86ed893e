import { createRoot } from "react-dom/client";
import { App } from "./app.tsx";
import { watchAddress } from "./state/address.ts";
import "./styles/index.css";

watchAddress();
createRoot(document.getElementById("root") as HTMLElement).render(<App />);
