export * from "./client/index.js";
export * from "./element/index.js";
