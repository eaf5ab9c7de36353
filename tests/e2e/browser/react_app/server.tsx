import { renderToString } from "react-dom/server";
import { application } from "./App.js";

console.log(renderToString(application));
