import { hydrateRoot } from "react-dom/client";
import { application } from "./App.js";

hydrateRoot(document.querySelector("#root")!, application);
